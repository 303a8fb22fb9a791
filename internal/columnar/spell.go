package columnar

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// spell rewrites the values as [Reader.Scan] describes.
func (n *node) spell() {
	switch {
	case n.Kind == Int && n.Unsigned && n.Bits == 64 && slices.ContainsFunc(n.Ints, func(value int64) bool { return value < 0 }):
		for _, value := range n.Ints {
			n.Texts = append(n.Texts, strconv.AppendUint(nil, uint64(value), 10))
		}
		n.Ints = n.Ints[:0]
	case n.Kind == Float && n.Bits == 32:
		for row, value := range n.Floats {
			n.Floats[row] = shortestFloat(value)
		}
	case n.Kind == Decimal:
		n.spellDecimals()
	case n.Kind == UUID:
		for row, id := range n.Texts {
			if len(id) == 16 {
				n.Texts[row] = fmt.Appendf(nil, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
			}
		}
	}
	for _, child := range n.wanted {
		child.spell()
	}
}

// spellDecimals gives whole numbers as Ints if all fit, as the ids of an Oracle table do.
func (n *node) spellDecimals() {
	if n.Scale == 0 {
		for _, unscaled := range n.Texts {
			value, fits := smallDecimal(unscaled)
			if !fits {
				break
			}
			n.Ints = append(n.Ints, value)
		}
		if len(n.Ints) == len(n.Texts) {
			n.Texts = n.Texts[:0]
			return
		}
		n.Ints = n.Ints[:0]
	}
	for row, unscaled := range n.Texts {
		n.Texts[row] = decimalText(unscaled, n.Scale)
	}
}

func smallDecimal(bigEndian []byte) (value int64, fits bool) {
	if len(bigEndian) > 0 && bigEndian[0] >= 0x80 {
		value = -1
	}
	for _, b := range bigEndian {
		if value<<8>>8 != value {
			return 0, false
		}
		value = value<<8 | int64(b)
	}
	return value, true
}

// decimalText spells unscaled / 10^scale without trailing zeros.
func decimalText(unscaled []byte, scale int) []byte {
	const mostBytes = 64
	if len(unscaled) > mostBytes {
		panic(damaged("a decimal has %d bytes", len(unscaled)))
	}
	number := new(big.Int).SetBytes(unscaled)
	sign := ""
	if len(unscaled) > 0 && unscaled[0] >= 0x80 {
		sign = "-"
		number.Sub(new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))), number)
	}
	digits := number.String()
	if scale <= 0 && number.Sign() != 0 {
		return []byte(sign + digits + strings.Repeat("0", -scale))
	} else if scale <= 0 {
		return []byte(digits)
	}
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	whole, fraction := digits[:len(digits)-scale], digits[len(digits)-scale:]
	return []byte(strings.TrimSuffix(sign+whole+"."+strings.TrimRight(fraction, "0"), "."))
}

// appendDecimals stores unscaled integers as a Decimal holds them.
func appendDecimals[T int32 | int64](texts [][]byte, values []T) [][]byte {
	all := make([]byte, 8*len(values))
	for i, value := range values {
		binary.BigEndian.PutUint64(all[8*i:], uint64(value))
		texts = append(texts, all[8*i:8*i+8])
	}
	return texts
}

// twosComplement stores a number as a Decimal holds it.
func twosComplement(number *big.Int) []byte {
	size := number.BitLen()/8 + 1
	if number.Sign() < 0 {
		number = new(big.Int).Add(number, new(big.Int).Lsh(big.NewInt(1), uint(8*size)))
	}
	return number.FillBytes(make([]byte, size))
}

// shortestFloat returns the number that a float32 was written as: 0.1, and not 0.10000000149.
func shortestFloat(value float64) float64 {
	if value != math.Trunc(value) {
		var text [32]byte
		value, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], value, 'g', -1, 32)), 64)
	}
	return value
}

// halfFloat widens an IEEE float of 16 bits.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
