package audit

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/platform/sqldb"
)

// About names what a write acted on, such as {"ticket_id": 6}. Each value is a
// number, a string, a boolean or a list of those.
type About map[string]json.RawMessage

// The bounds of an [About]. A longer value is left out and not cut, since part
// of an id could pass for another.
const (
	maxAboutNames = 16
	maxAboutList  = 20
	maxAboutValue = 128
)

var (
	// Names are a caller's to choose too, so they must not carry a sentence.
	idName  = regexp.MustCompile(`^(id|ID|[\w.-]{0,60}(_id|_ID|[a-z0-9]I[dD]))$`)
	idValue = regexp.MustCompile(`^[\pL\pM\pN_.:/@#|+=~{}-]+$`)
	// secretName is an id that lets its holder in, such as Vault's secret_id.
	secretName = regexp.MustCompile(`(?i)secret|passw|token|session|credential|(api|access|private)[_-]?key`)
	// secretValue is a JWT, a URL with a login, or a key with a well-known prefix.
	secretValue = regexp.MustCompile(`\beyJ[\w-]+\.|://[^/]*@|\b(sk-|[sr]k_(live|test)_|gh[oprsu]_|github_pat_|glpat-|xox[a-z]-|hvs\.|ya29\.|d[ar]t_|A[KS]IA|AIza)[\w-]{12}`)
)

// Subject says which of a write's arguments and results go in [Record.About].
type Subject struct {
	// Names replaces the choice of ids, unless it is nil. An empty list keeps nothing.
	Names []string
}

// Of returns what a call acts on. result is the JSON object that the tool
// returned, or nil; only its id is kept.
func (s Subject) Of(arguments, result []byte) About {
	about := About{}
	if object := gjson.ParseBytes(arguments); object.IsObject() {
		for name, value := range object.ForEach {
			if len(about) < maxAboutNames && s.keeps(name.Str, value) {
				about[name.Str] = json.RawMessage(value.Raw)
			}
		}
	}
	if name, id := returnedID(result); s.keeps(name, id) && !slices.Contains(about.values(), text(id)) {
		if about[name] != nil {
			name = "result_" + name
		}
		about[name] = json.RawMessage(id.Raw)
	}
	return about
}

// returnedID is a result's id, or else its first field that is named as one.
func returnedID(result []byte) (name string, id gjson.Result) {
	for key, value := range gjson.ParseBytes(result).ForEach {
		if key.Str == "id" || name == "" && idName.MatchString(key.Str) {
			name, id = key.Str, value
		}
	}
	return name, id
}

func (s Subject) keeps(name string, value gjson.Result) bool {
	chosen := slices.Contains(s.Names, name)
	if !chosen && (s.Names != nil || !idName.MatchString(name) || secretName.MatchString(name)) {
		return false
	}
	items := value.Array() // Of one, if value is not a list.
	unfit := func(item gjson.Result) bool {
		t := text(item)
		return t == "" || len(t) > maxAboutValue || secretValue.MatchString(t) || !chosen && !idValue.MatchString(t)
	}
	return len(items) > 0 && len(items) <= maxAboutList && !slices.ContainsFunc(items, unfit) && gjson.Valid(value.Raw)
}

// text is a value as a filter spells it, so 6, 6.0 and "6" are alike.
func text(value gjson.Result) string {
	switch value.Type {
	case gjson.String:
		return sqldb.Text(value.Str)
	case gjson.Number:
		if whole, fraction, _ := strings.Cut(value.Raw, "."); strings.Trim(fraction, "0") == "" {
			return whole
		}
		return value.Raw
	case gjson.True, gjson.False:
		return value.Raw
	default:
		return ""
	}
}

// values returns what the filter about finds a record by.
func (a About) values() (values []string) {
	for _, value := range a {
		for _, item := range gjson.ParseBytes(value).Array() {
			values = append(values, text(item))
		}
	}
	return values
}

func (a About) encode() string {
	if len(a) == 0 {
		return ""
	}
	return sqldb.Text(string(rawjson.Of(a))) // A value that is not JSON leaves nothing.
}

// decodeAbout returns nil for a damaged column, which is for [Verify] to report.
func decodeAbout(column string) (about About) {
	if column == "" || json.Unmarshal([]byte(column), &about) != nil {
		return nil
	}
	return about
}
