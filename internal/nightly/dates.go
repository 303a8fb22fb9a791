package nightly

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A stamp is the digits of a date, year first, and of a time if one follows. Stamps sort in the order of time.
type stamp string

const dayLayout = "20060102"

func (s stamp) day() time.Time {
	day, _ := time.Parse(dayLayout, string(s[:min(len(s), len(dayLayout))]))
	return day
}

// clock returns the digits after the date.
func (s stamp) clock() string { return string(s[min(len(s), len(dayLayout)):]) }

// A datedName is a name, cut around its date.
type datedName struct {
	stamp         stamp
	before, after string
	// swapped is the other reading of a date that ends with its year, whose stamp takes the day to come first.
	// Either is empty if it is no date.
	swapped stamp
	// yearLast is set for such a date.
	yearLast bool
	// looseClock says that the digits after the date could as well number the files of one dump.
	looseClock bool
}

const clockPattern = `((?:[-_.:T ]?\d\d)*)`

var (
	sinceEpoch = regexp.MustCompile(`(?:^|\D)(1\d{9})(\d{3}|\d{6}|\d{9})?(?:\D|$)`)
	yearFirst  = regexp.MustCompile(`(?:^|\D)((?:19|[2-9]\d)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)` + clockPattern)
	unpadded   = regexp.MustCompile(`(?:^|\D)((?:19|[2-9]\d)\d\d)[-_.](\d\d?)[-_.](\d\d?)()(?:\D|$)`)
	yearLast   = regexp.MustCompile(`(?:^|\D)(\d\d?)[-_.](\d\d?)[-_.](20\d\d)` + clockPattern)
	nonDigits  = regexp.MustCompile(`\D`)
)

// stampOf returns "" for what is no day of the calendar.
func stampOf(year, month, day, clock string) stamp {
	digits := fmt.Sprintf("%s%02s%02s", year, month, day)
	if _, err := time.Parse(dayLayout, digits); err != nil {
		return ""
	}
	return stamp(digits + nonDigits.ReplaceAllString(clock, ""))
}

// findDate finds the first date in a name. One in this century or the last goes before one that looks mistyped.
func findDate(name string) (found datedName, isDated bool) {
	for _, pattern := range []*regexp.Regexp{yearFirst, unpadded} {
		for _, at := range pattern.FindAllStringSubmatchIndex(name, -1) {
			dated := cutAround(name, at, stampOf)
			isEpoch := name[at[2]] == '1' && sinceEpoch.MatchString(name[at[0]:])
			if dated.stamp != "" && dated.stamp < "21" && !isEpoch {
				return dated, true
			} else if dated.stamp != "" && !isEpoch && at[4] > at[3] {
				found = cmp.Or(found, dated)
			}
		}
	}
	if at := yearLast.FindStringSubmatchIndex(name); at != nil {
		dated := cutAround(name, at, func(day, month, year, clock string) stamp { return stampOf(year, month, day, clock) })
		dated.swapped = cutAround(name, at, func(month, day, year, clock string) stamp { return stampOf(year, month, day, clock) }).stamp
		if dated.yearLast = true; dated.stamp != "" || dated.swapped != "" {
			return dated, true
		}
	}
	if at := sinceEpoch.FindStringSubmatchIndex(name); at != nil {
		seconds, _ := strconv.ParseInt(name[at[2]:at[3]], 10, 64)
		end := max(at[3], at[5])
		return datedName{stamp: stamp(time.Unix(seconds, 0).UTC().Format(dayLayout+"150405") + name[at[3]:end]), before: name[:at[2]], after: name[end:]}, true
	}
	return found, found.stamp != ""
}

// cutAround takes the match of three numbers and a clock. Digits that are no time of day stay in the name.
func cutAround(name string, at []int, read func(a, b, c, clock string) stamp) datedName {
	end, clock := at[9], name[at[8]:at[9]]
	if digits := nonDigits.ReplaceAllString(clock, ""); len(digits) < 6 && end < len(name) && isDigit(name[end]) || digits >= "25" {
		end, clock = at[8], ""
	}
	return datedName{
		stamp: read(name[at[2]:at[3]], name[at[4]:at[5]], name[at[6]:at[7]], clock), before: name[:at[2]], after: name[end:],
		looseClock: clock != "" && strings.Contains("-_.", clock[:1]) && !nonDigits.MatchString(clock[1:]),
	}
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

var (
	yearDirectory  = regexp.MustCompile(`^(?:[^=]*=)?((?:19|[2-9]\d)\d\d)(?:[-_.]?(0[1-9]|1[0-2]))?$`)
	monthDirectory = regexp.MustCompile(`^(?:[^=dD][^=]*=)?(\d\d?)$`)
	dayEntry       = regexp.MustCompile(`^([^=]*=)?(\d\d?)(\D.*)?$`)
)

// A partialDate is what the directories above an entry say of its date, as in year=2026/month=3.
type partialDate struct{ year, month string }

// enter returns the date inside a directory, if its name is only a year or a month.
func (p partialDate) enter(name string) (partialDate, bool) {
	if parts := yearDirectory.FindStringSubmatch(name); parts != nil && p.month == "" && (p.year == "" || parts[2] != "") {
		return partialDate{parts[1], parts[2]}, true
	}
	if parts := monthDirectory.FindStringSubmatch(name); parts != nil && p.year != "" && p.month == "" {
		return partialDate{p.year, parts[1]}, true
	}
	return p, false
}

// complete returns the name of an entry that holds only a day, written with its whole date.
func (p partialDate) complete(name string) string {
	parts := dayEntry.FindStringSubmatch(name)
	if _, isDated := findDate(name); isDated || parts == nil || p.month == "" {
		return name
	}
	return fmt.Sprintf("%s-%02s-%02s%s", p.year, p.month, parts[2], parts[3])
}
