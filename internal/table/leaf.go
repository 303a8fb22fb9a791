package table

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"

	"kerf/internal/columnar"
)

// A leaf gathers a batch of one stored column: a level of each kind for every value or null, and the values.
type leaf struct {
	field                    *columnar.Field
	definitions, repetitions []int16
	ints                     []int64
	floats                   []float64
	texts                    []parquet.ByteArray
}

// flush writes the batch in the column's physical type, and empties it.
func (l *leaf) flush(column file.ColumnChunkWriter) (err error) {
	if err := l.normalize(column); err != nil {
		return err
	}
	definitions, repetitions := l.definitions, l.repetitions
	if column.Descr().MaxRepetitionLevel() == 0 {
		repetitions = nil
	}
	switch column := column.(type) {
	case *file.BooleanColumnChunkWriter:
		_, err = column.WriteBatch(converted(l.ints, func(value int64) bool { return value != 0 }), definitions, repetitions)
	case *file.Int32ColumnChunkWriter:
		_, err = column.WriteBatch(converted(l.ints, func(value int64) int32 { return int32(value) }), definitions, repetitions)
	case *file.Int64ColumnChunkWriter:
		_, err = column.WriteBatch(l.ints, definitions, repetitions)
	case *file.Int96ColumnChunkWriter:
		_, err = column.WriteBatch(converted(l.ints, int96OfMicroseconds), definitions, repetitions)
	case *file.Float32ColumnChunkWriter:
		_, err = column.WriteBatch(converted(l.floats, func(value float64) float32 { return float32(value) }), definitions, repetitions)
	case *file.Float64ColumnChunkWriter:
		_, err = column.WriteBatch(l.floats, definitions, repetitions)
	case *file.ByteArrayColumnChunkWriter:
		_, err = column.WriteBatch(l.texts, definitions, repetitions)
	case *file.FixedLenByteArrayColumnChunkWriter:
		_, err = column.WriteBatch(converted(l.texts, func(value parquet.ByteArray) parquet.FixedLenByteArray { return []byte(value) }), definitions, repetitions)
	}
	clear(l.texts)
	*l = leaf{l.field, l.definitions[:0], l.repetitions[:0], l.ints[:0], l.floats[:0], l.texts[:0]}
	return err
}

func converted[From, To any](values []From, convert func(From) To) []To {
	to := make([]To, len(values))
	for i, value := range values {
		to[i] = convert(value)
	}
	return to
}

// normalize turns seconds into milliseconds, and gives decimals their column's width.
func (l *leaf) normalize(column file.ColumnChunkWriter) error {
	if l.field.Unit == time.Second && l.field.Kind != columnar.Duration {
		for i := range l.ints {
			l.ints[i] *= 1000
		}
	}
	if l.field.Kind != columnar.Decimal {
		return nil
	}
	fixed, width := column.Type() == parquet.Types.FixedLenByteArray, column.Descr().TypeLength()
	if !fixed {
		width = column.Type().ByteSize()
	}
	for i, number := range l.texts {
		var sign int8
		if len(number) > 0 {
			sign = int8(number[0]) >> 7
		}
		for len(number) > width && int8(number[0]) == sign && int8(number[1])>>7 == sign {
			number = number[1:]
		}
		switch {
		case len(number) > width:
			return fmt.Errorf("a decimal has more than the %d digits of its type", l.field.Precision)
		case !fixed:
			value := int64(sign)
			for _, digit := range number {
				value = value<<8 | int64(digit)
			}
			l.ints = append(l.ints, value)
		case len(number) < width:
			l.texts[i] = append(slices.Repeat([]byte{byte(sign)}, width-len(number)), number...)
		default:
			l.texts[i] = number
		}
	}
	return nil
}

// int96OfMicroseconds returns the nanoseconds since midnight, and then the Julian day.
func int96OfMicroseconds(microseconds int64) (value parquet.Int96) {
	const day, julian1970 = int64(24 * time.Hour / time.Microsecond), 2440588
	days, rest := microseconds/day, microseconds%day
	if rest < 0 {
		days, rest = days-1, rest+day
	}
	binary.LittleEndian.PutUint64(value[:], uint64(rest*1000))
	binary.LittleEndian.PutUint32(value[8:], uint32(days+julian1970))
	return value
}
