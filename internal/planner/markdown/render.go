package markdown

import (
	"fmt"
	"slices"
	"strings"

	"example.com/deputy/internal/planner/english"
)

// Bounds on what is shown. The whole result stays in the call's event.
const (
	maxDepth   = 4
	maxRows    = 50
	maxColumns = 7
)

// Text renders a result that is plain text.
func Text(text string) string {
	if text = strings.TrimSpace(text); strings.Contains(text, "\n") {
		return block(text)
	}
	return Paragraph(text)
}

// Render shows a decoded value: a list of objects as a table, an object as a
// list of its fields.
func Render(value any) string {
	return strings.Join(blocks(value, 0), "\n\n")
}

func blocks(value any, depth int) []string {
	if rows := Rows(value); len(rows) > 0 {
		return table(rows)
	}
	object, ok := value.(Object)
	if text, isText := value.(string); isText {
		return []string{Text(text)}
	} else if !ok || depth > maxDepth {
		return []string{"Result: " + Inline("", value)}
	}
	object = slices.DeleteFunc(slices.Clone(object), func(f Field) bool {
		return blank(f.Value) || f.Key == "success" && f.Value == true || strings.HasSuffix(strings.ToLower(f.Key), "cursor")
	})
	var lead, items, sections []string
	told := prose(object)
	if told != "" {
		lead = []string{Text(told)}
	}
	for _, f := range object {
		_, nested := f.Value.(Object)
		list, isList := f.Value.([]any)
		switch {
		case f.Value == told, strings.HasSuffix(f.Key, "id") && slices.Contains(english.Split(told), Inline(f.Key, f.Value)):
		case isList && len(list) == 0 && len(object) == 1:
			sections = append(sections, "No "+Words(f.Key)+" found.")
		case nested || len(Rows(f.Value)) > 0:
			if len(object) > 1 {
				sections = append(sections, Label(f.Key)+":")
			}
			sections = append(sections, blocks(f.Value, depth+1)...)
		default:
			items = append(items, "- **"+Label(f.Key)+":** "+Inline(f.Key, f.Value))
		}
	}
	if len(items) > 0 {
		lead = append(lead, strings.Join(items, "\n"))
	}
	return append(lead, sections...)
}

// prose returns the sentence in which a result sums itself up, if it has one.
func prose(object Object) string {
	for _, key := range []string{"message", "summary"} {
		if text, _ := object.Get(key).(string); strings.HasSuffix(text, ".") {
			return text
		}
	}
	return ""
}

func blank(value any) bool { return value == nil || value == "" }

func table(rows []Object) []string {
	shown := rows[:min(len(rows), maxRows)]
	keys := columns(shown)
	if len(keys) == 0 {
		return []string{fmt.Sprintf("%d empty rows.", len(rows))}
	}
	line := func(cell func(key string) string) string {
		cells := make([]string, len(keys))
		for i, key := range keys {
			cells[i] = cell(key)
		}
		return "| " + strings.Join(cells, " | ") + " |"
	}
	lines := []string{line(Label), line(func(string) string { return "---" })}
	for _, row := range shown {
		lines = append(lines, line(func(key string) string { return cell(row, key) }))
	}
	out := []string{strings.Join(lines, "\n")}
	if len(rows) > len(shown) {
		out = append(out, fmt.Sprintf("These are the first %d of %d rows.", len(shown), len(rows)))
	}
	return out
}

func cell(row Object, key string) string {
	if blank(row.Get(key)) {
		return ""
	}
	return Inline(key, row.Get(key))
}

// columns returns the keys that have values. A table that would be too wide
// loses its long texts first, then its last columns; the first two, which
// usually name the row, always stay.
func columns(rows []Object) []string {
	var keys []string
	width := map[string]int{}
	for _, row := range rows {
		for _, f := range row {
			if blank(f.Value) {
				continue
			}
			if _, seen := width[f.Key]; !seen {
				keys = append(keys, f.Key)
			}
			width[f.Key] = max(width[f.Key], len(Inline(f.Key, f.Value)))
		}
	}
	for i := len(keys) - 1; i >= 2 && len(keys) > maxColumns; i-- {
		if width[keys[i]] > 40 || keys[i] == "description" {
			keys = slices.Delete(keys, i, i+1)
		}
	}
	return keys[:min(len(keys), maxColumns)]
}
