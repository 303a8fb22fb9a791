package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dustin/go-humanize"
)

func count[T int | int64 | float64](n T) string {
	if x := float64(n); x != math.Trunc(x) && x < 1000 {
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	return humanize.Commaf(math.Round(float64(n)))
}

// short writes a number in three digits, such as 12.3k.
func short(x float64) string {
	units := []string{"", "k", "M", "G", "T", "P"}
	for x >= 999.5 && len(units) > 1 {
		x, units = x/1000, units[1:]
	}
	return strconv.FormatFloat(x, 'g', 3, 64) + units[0]
}

func percent(share float64) string {
	if share > 0 && share < 0.01 {
		return strconv.FormatFloat(100*share, 'g', 2, 64) + "%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

func seconds(s float64) string {
	switch {
	case s < 0.9995:
		return fmt.Sprintf("%.0f ms", 1000*s)
	case s < 120:
		return short(s) + " s"
	case s < 7200:
		return short(s/60) + " min"
	}
	return short(s/3600) + " h"
}

// round shortens a coordinate.
func round(x float64) float64 { return math.Round(100*x) / 100 }

// scaled returns x as a percentage of most, for the length of a bar.
func scaled(x, most float64) float64 {
	if most <= 0 {
		return 0
	}
	return round(100 * min(max(x/most, 0), 1))
}

// bandName names one of the bands of consecutive parts into which k parts were grouped.
func bandName(band, size, k int) string {
	first, last := band*size, min((band+1)*size, k)-1
	if first >= last {
		return fmt.Sprintf("part %d", first)
	}
	return fmt.Sprintf("parts %d–%d", first, last)
}

// mostDistinct is how many colours the eye can tell apart.
const mostDistinct = 32

// colourOf gives one of k parts a colour that stands out on white and on black; OKLab keeps all equally
// strong. A few parts are a golden angle apart in hue. Many go once round the circle in order, which
// shows structure, as parts of near numbers mostly come from one half of a bisection.
func colourOf(part, k int) string {
	lightness, turn := [...]float64{0.62, 0.75, 0.69}[part%3], 137.508
	if k > mostDistinct {
		turn = 320 / float64(k)
	}
	b, a := math.Sincos((255 + turn*float64(part)) * math.Pi / 180)
	a, b = 0.15*a, 0.15*b
	l, m, s := lightness+0.39634*a+0.21580*b, lightness-0.10556*a-0.06385*b, lightness-0.08948*a-1.29149*b
	l, m, s = l*l*l, m*m*m, s*s*s
	channel := func(linear float64) int { return int(255 * math.Pow(min(max(linear, 0), 1), 1/2.2)) }
	return fmt.Sprintf("#%02x%02x%02x",
		channel(4.07674*l-3.30771*m+0.23097*s), channel(-1.26844*l+2.60976*m-0.34132*s), channel(-0.00420*l-0.70342*m+1.70761*s))
}
