package identity

import (
	"fmt"
	"log/slog"
)

const redacted = "[redacted]"

// Secret is a token, key or password. It prints, logs and marshals as
// "[redacted]". Package fmt calls no method on an unexported field, so do not
// print a struct that keeps a Secret in one.
type Secret string

// Reveal returns the value.
func (s Secret) Reveal() string { return string(s) }

// String hides the value from whatever takes a [fmt.Stringer].
func (Secret) String() string { return redacted }

// Format hides the value from fmt, even under a verb that does not suit a string.
func (Secret) Format(f fmt.State, verb rune) { fmt.Fprintf(f, fmt.FormatString(f, verb), redacted) }

// LogValue hides the value from log/slog.
func (Secret) LogValue() slog.Value { return slog.StringValue(redacted) }

// MarshalText hides the value from JSON and YAML encoders.
func (Secret) MarshalText() ([]byte, error) { return []byte(redacted), nil }
