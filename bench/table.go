package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

// table is one part's figures. Its first row is the heading.
type table struct {
	title string
	rows  [][]string
	// verdict compares the figures with their targets, a line for each.
	verdict string
}

func newTable(title string, heading ...string) *table {
	return &table{title: title, rows: [][]string{heading}}
}

// cpuTable has a row for each program of a race.
func cpuTable(title string, programs []string, cpu map[string][]time.Duration) *table {
	t := newTable(title, "Program", "Median", "Rounds")
	for _, name := range programs {
		t.add(name, duration(median(cpu[name])), spread(cpu[name]))
	}
	return t
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// conclude adds a line to the verdict.
func (t *table) conclude(format string, args ...any) {
	t.verdict = strings.TrimPrefix(t.verdict+"\n"+fmt.Sprintf(format, args...), "\n")
}

func (t *table) print(w io.Writer) {
	fmt.Fprintf(w, "\n%s\n\n", t.title)
	columns := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, row := range t.rows {
		fmt.Fprintln(columns, "  "+strings.Join(row, "\t"))
	}
	columns.Flush()
	if t.verdict != "" {
		fmt.Fprintf(w, "\n  %s\n", strings.ReplaceAll(t.verdict, "\n", "\n  "))
	}
}

// judge says how a figure, of which less is better, stands.
func judge(figure, target, goal float64) string {
	switch {
	case figure <= goal:
		return "the goal is met"
	case figure <= target:
		return "the target is met, the goal is not"
	default:
		return "the target is MISSED"
	}
}

// ratio returns the median, over the rounds, of one program's figure divided by
// another's in the same round.
func ratio(of, to []time.Duration) float64 {
	ratios := make([]float64, len(of))
	for i := range of {
		ratios[i] = float64(of[i]) / float64(to[i])
	}
	return median(ratios)
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func spread(values []time.Duration) string {
	return duration(slices.Min(values)) + " to " + duration(slices.Max(values))
}

func duration(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return fmt.Sprintf("%d µs", d.Microseconds())
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
	default:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
}

func kilobytes(bytes float64) string { return fmt.Sprintf("%.0f kB", bytes/1e3) }

func megabytes(bytes float64) string { return fmt.Sprintf("%.0f MB", bytes/1e6) }
