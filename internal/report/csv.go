package report

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

func (r Report) tasksCSV() ([]byte, error) {
	rows := [][]string{strings.Fields(
		"task name kind outcome why done_percent gap_m copters from to clock near_m photo_count photos remarks lat lon")}
	for i, rolls := range r.rollsByTask() {
		t := r.Tasks[i]
		f, near := factsOf(t, rolls), ""
		if f.nearM != nil {
			near = decimal(*f.nearM, 1)
		}
		rows = append(rows, []string{
			strconv.Itoa(i + 1), text(t.Name), text(t.Kind), t.Outcome(), text(r.why(t)), strconv.Itoa(t.Percent()), decimal(t.GapM, 1),
			joined(f.copters), stamp(f.from), stamp(f.to), clockOf(f.from), near, strconv.Itoa(f.photoCount), f.photos,
			strings.Join(t.remarks(), " / "), decimal(t.Path[0].LatDeg, 7), decimal(t.Path[0].LonDeg, 7),
		})
	}
	return sheet(rows)
}

func (r Report) photosCSV() ([]byte, error) {
	rows := [][]string{strings.Fields(
		"copter flight number time clock reported tasks names lat lon amsl_m above_home_m roll_deg pitch_deg yaw_deg")}
	for _, p := range r.Photos {
		names, numbers := r.taskNames(p)
		row := []string{
			strconv.Itoa(p.Copter), strconv.Itoa(p.Flight), strconv.Itoa(p.Number), stamp(p.Moment), clockOf(p.Moment),
			strconv.FormatBool(!p.Unreported), joined(numbers), text(strings.Join(names, " / ")), "", "",
		}
		if p.placed() {
			row = append(row[:len(row)-2], decimal(p.At.LatDeg, 7), decimal(p.At.LonDeg, 7))
		}
		if pose := p.Pose; pose != nil {
			for _, x := range []float64{pose.AMSLM, pose.AboveHomeM, pose.RollDeg, pose.PitchDeg, pose.YawDeg} {
				row = append(row, decimal(x, 1))
			}
		}
		rows = append(rows, append(row, make([]string, len(rows[0])-len(row))...))
	}
	return sheet(rows)
}

// sheet begins with a byte order mark, without which Excel does not take the file for UTF-8.
func sheet(rows [][]string) ([]byte, error) {
	b := bytes.NewBufferString("\ufeff")
	w := csv.NewWriter(b)
	w.UseCRLF = true
	err := w.WriteAll(rows)
	return b.Bytes(), err
}

func decimal(x float64, digits int) string { return strconv.FormatFloat(x, 'f', digits, 64) }

func joined(numbers []int) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	return strings.Join(words, " and ")
}

var (
	// formula matches the start of one, also behind a semicolon: some locales split cells there, whatever the quotes.
	formula = regexp.MustCompile(`(^|;)([\s\p{Z}\p{Cf}"]*[-=+@＝＋－＠])`)
	// numeral matches what would be read as a number, a date or a time, and wholeNumber what would still look the same.
	numeral     = regexp.MustCompile(`^[ .,($]*\d[-\d .,:/%)eE+]*$`)
	wholeNumber = regexp.MustCompile(`^[1-9]\d{0,9}$`)
)

// text returns a cell that a spreadsheet neither runs nor converts. It puts an apostrophe before what it would.
func text(words string) string {
	words = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, words)
	if numeral.MatchString(words) && !wholeNumber.MatchString(words) {
		return "'" + words
	}
	return formula.ReplaceAllString(words, "$1'$2")
}
