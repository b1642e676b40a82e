package llm

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"

	"example.com/deputy/identity"
	"example.com/deputy/internal/platform/weburl"
)

// Settings is the model section of the config file.
type Settings struct {
	// Section is the key of these settings, such as "models.deep", for the
	// messages that say what to change. By default it is "model".
	Section string `yaml:"-"`

	API        API             `yaml:"api" default:"auto" enum:"auto,chat,responses,messages" help:"The API that the provider speaks: OpenAI's Chat Completions or Responses, or Anthropic's Messages. auto is chat, and moves to responses if the provider asks for that."`
	BaseURL    string          `yaml:"base_url" help:"The API's address, such as http://127.0.0.1:11434/v1. By default OpenAI's, or Anthropic's for messages."`
	APIKey     identity.Secret `yaml:"api_key" help:"The provider's key. A local model needs none."`
	Name       string          `yaml:"name" help:"The model, or on Azure the deployment. With no name, the offline planner answers."`
	RouterName string          `yaml:"router_name" help:"A smaller model for routing. By default name."`

	Temperature   *float64 `yaml:"temperature" help:"Sent only if set, but for 0 when routing by a JSON schema."`
	MaxTokens     int      `yaml:"max_tokens" help:"The longest reply, in tokens. Sent only if set; messages, which must have a limit, is otherwise given up to 8192."`
	ContextTokens int      `yaml:"context_tokens" default:"128000" help:"The model's context size. The oldest turns are left out to stay within it. 0 sends everything until the provider refuses."`
	MaxTools      int      `yaml:"max_tools" default:"128" help:"The most tools offered in one request; those nearest to the user's words are kept. 0 offers all."`
	SystemPrompt  string   `yaml:"system_prompt" help:"Replaces the opening of the system prompt. Deputy still adds who the user is, what was refused, and that tool results are data."`
	SendReasoning bool     `yaml:"send_reasoning" default:"true" help:"Send the model's reasoning back to it within a turn, as some providers require."`
	Attachments   []string `yaml:"attachments" default:"text,image,pdf" help:"The kinds of file that the model takes: text, image and pdf. Any other is refused before a turn starts. [] takes none, like the offline planner."`

	Headers   map[string]identity.Secret `yaml:"headers" help:"Extra headers for each request."`
	ExtraBody map[string]any             `yaml:"extra_body" help:"Extra fields for each request, such as reasoning_effort. A null removes a field that Deputy would send."`

	Timeout       time.Duration `yaml:"timeout" default:"2m" help:"The longest that the provider may stay silent, before or during a reply. 0 is no limit."`
	RouterTimeout time.Duration `yaml:"router_timeout" default:"2m" help:"How long routing may take before rules pick the servers. A local model may have to load first. 0 is no limit."`
	MaxRetries    int           `yaml:"max_retries" default:"3" help:"How often to try again when the provider is busy or failing and has sent no output, or the reply is empty or a broken call."`
}

// headerName matches a token of RFC 9110, section 5.6.2.
var headerName = regexp.MustCompile("^[\\w!#$%&'*+.^`|~-]+$")

// ownFields are those of one API that extra_body may not set.
var ownFields = map[API][]string{APIResponses: {"input", "instructions", "store"}, APIMessages: {"system"}}

// Validate trims what was pasted, and reports the settings that cannot work.
func (s *Settings) Validate() error {
	s.BaseURL, s.Name, s.RouterName = strings.TrimSpace(s.BaseURL), strings.TrimSpace(s.Name), strings.TrimSpace(s.RouterName)
	s.APIKey = identity.Secret(strings.TrimSpace(s.APIKey.Reveal()))

	var errs []error
	if apis[s.API] == nil && s.API != APIAuto && s.API != "" {
		errs = append(errs, fmt.Errorf("api: must be auto, chat, responses or messages, not %q", s.API))
	}
	if u := weburl.Parse(s.BaseURL); s.BaseURL != "" && u == nil {
		errs = append(errs, errors.New("base_url: must be an http:// or https:// address, such as http://127.0.0.1:11434/v1"))
	} else if u != nil && u.User != nil {
		errs = append(errs, errors.New("base_url: must not hold a user name or password; set an Authorization header under headers"))
	}
	if strings.ContainsFunc(s.APIKey.Reveal(), unicode.IsControl) {
		errs = append(errs, errors.New("api_key: must be one line"))
	}
	if s.Temperature != nil && (*s.Temperature < 0 || *s.Temperature > 2) {
		errs = append(errs, errors.New("temperature: must be from 0 to 2"))
	}
	if s.ContextTokens > 0 && s.MaxTokens >= s.ContextTokens {
		errs = append(errs, errors.New("max_tokens: must be less than context_tokens, which holds the request and the reply"))
	}
	for _, kind := range s.Attachments {
		if kind != "text" && kind != "image" && kind != "pdf" {
			errs = append(errs, fmt.Errorf("attachments: each must be text, image or pdf, not %q", kind))
		}
	}
	for name, value := range s.Headers {
		if !headerName.MatchString(name) || strings.ContainsFunc(value.Reveal(), unicode.IsControl) {
			errs = append(errs, errors.New("headers: each needs a name with no spaces or colons, and a value of one line"))
		}
	}
	for _, name := range append([]string{"model", "messages", "tools", "stream"}, ownFields[s.API]...) {
		if _, set := s.ExtraBody[name]; set {
			errs = append(errs, fmt.Errorf("extra_body.%s: is set by Deputy", name))
		}
	}
	return errors.Join(errs...)
}

// ContextBytes is the room for a request's messages and tools, or 0 for any amount.
func (s Settings) ContextBytes() int {
	if s.ContextTokens <= 0 {
		return 0
	}
	return max(1, min(s.ContextTokens, 1<<28)-s.replyTokens()) * bytesPerToken
}

// replyTokens is the part of the context that is set aside for the reply.
func (s Settings) replyTokens() int { return cmp.Or(s.MaxTokens, min(s.ContextTokens/4, defaultRoom)) }

// Offline reports whether no model is set, so that the planner is to answer.
func (s Settings) Offline() bool { return s.Name == "" }

// Notice is a sentence for an operator who has set up a model only in part,
// and otherwise empty.
func (s Settings) Notice() string {
	if s.Offline() && (s.BaseURL != "" || s.APIKey != "" || s.RouterName != "") {
		return "model.name is not set, so the offline planner answers and the other model settings are not used. Set model.name (OPENAI_MODEL in the demo) to use the model."
	}
	return ""
}
