// Package config is the chat API's config file. It puts together the settings
// of the parts, and checks what no single part can.
package config

import (
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/websession"
	"example.com/deputy/internal/gateway"
	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/oauth/resource"
	"example.com/deputy/internal/oauth/verify"
	"example.com/deputy/internal/platform/serve"
	"example.com/deputy/internal/platform/yamlconf"
)

// Config is the whole file.
type Config struct {
	Listen    string         `yaml:"listen" default:"127.0.0.1:8000" help:"The host and port to listen on."`
	PublicURL string         `yaml:"public_url" help:"Where browsers and agents reach this service, with no path. By default the listen address."`
	Serve     serve.Settings `yaml:",inline"`

	MetricsListen string `yaml:"metrics_listen" help:"A private host and port to move /metrics to. By default it is served with the rest, to anyone."`

	Database           string            `yaml:"database" default:"data/chatapi.db" help:"A SQLite file, or a postgres:// URL."`
	Redis              string            `yaml:"redis" help:"A redis:// URL, which replicas need."`
	SecretKey          identity.Secret   `yaml:"secret_key" default:"${DEPUTY_SECRET_KEY:-}" help:"Encrypts stored tokens and keys the audit chain. Made once beside a SQLite file; required with PostgreSQL."`
	PreviousSecretKeys []identity.Secret `yaml:"previous_secret_keys" default:"${DEPUTY_PREVIOUS_SECRET_KEYS:-}" help:"Earlier values of secret_key, so that what they sealed or signed can still be read. The variable has commas between them."`

	Identity  Identity                 `yaml:"identity" help:"The identity provider, and how it knows Deputy."`
	Model     llm.Settings             `yaml:"model" help:"The default language model."`
	Models    map[string]Model         `yaml:"models" help:"More models to choose from, by id. One with neither base_url nor api_key is at the provider of model."`
	Servers   map[string]Server        `yaml:"servers" help:"The MCP servers, by name. Other clients' entries work here or under mcpServers."`
	Agents    map[string]gateway.Agent `yaml:"agents" help:"The outside agents that may use the gateway, by name."`
	Gateway   gateway.Settings         `yaml:"gateway" help:"What the gateway accepts."`
	API       API                      `yaml:"api" help:"What the chat API accepts."`
	Sessions  websession.Settings      `yaml:"sessions" help:"Browser sign-in."`
	Limits    Limits                   `yaml:"limits" help:"Bounds on what one user or turn can take. 0 turns a limit off."`
	Retention Retention                `yaml:"retention" help:"How long things are kept."`
	UI        UI                       `yaml:"ui" help:"What the web app shows."`

	// Adapted has a sentence for each thing in another client's file that was not taken as it is.
	Adapted []string `yaml:"-"`
}

// Identity is the identity section.
type Identity struct {
	Issuer         string          `yaml:"issuer" required:"true" help:"The provider's issuer URL."`
	ClientID       string          `yaml:"client_id" required:"true" help:"Deputy's client id at the provider."`
	ClientSecret   identity.Secret `yaml:"client_secret" help:"That client's secret."`
	PrivateKeyFile string          `yaml:"private_key_file" help:"A PEM or JWK key for private_key_jwt, used in place of client_secret."`

	Audience       string   `yaml:"audience" help:"The audience of the chat API's tokens; never one of the gateway's. By default {public_url}/api."`
	AllowedClients []string `yaml:"allowed_clients" help:"The clients whose tokens the chat API takes. By default client_id alone."`
	RequiredScopes []string `yaml:"required_scopes" help:"Scopes that every token for the chat API must have."`
	Scopes         []string `yaml:"scopes" default:"openid,profile,email,offline_access" help:"The scopes that browser sign-in asks for."`

	Claims         verify.Claims        `yaml:"claims" help:"Where the provider's tokens have the facts about a user. Dotted paths work."`
	Introspection  verify.Introspection `yaml:"introspection" help:"Verify tokens by asking the provider (RFC 7662). The client is Deputy's own by default."`
	ServiceAccount bool                 `yaml:"service_account" help:"Run requests that have no credentials as the client itself. Only on a loopback address."`
}

// API is the api section.
type API struct {
	AllowedOrigins []string `yaml:"allowed_origins" help:"Origins of web pages that may call the API with a bearer token, such as https://app.example.com. A * allows any. Cookies and the service account never count from there."`
}

// Validate reports an origin that no browser would send.
func (a API) Validate() error { return resource.Origins(a.AllowedOrigins).Validate() }

// Limits is the limits section. A zero turns a limit off.
type Limits struct {
	TurnsPerMinute        int           `yaml:"turns_per_minute" default:"120" help:"Turns that one user may start in a minute."`
	ConcurrentTurns       int           `yaml:"concurrent_turns" default:"16" help:"Turns that one user may have running."`
	GatewayCallsPerMinute int           `yaml:"gateway_calls_per_minute" default:"6000" help:"Gateway requests that one user may make in a minute."`
	OpenStreams           int           `yaml:"open_streams" default:"256" help:"Followers of turns and gateway streams that one user may have open on one replica."`
	ModelTokensPerDay     int64         `yaml:"model_tokens_per_day" default:"0" help:"Model tokens after which a user can start no turn until midnight, UTC."`
	RequestBytes          int64         `yaml:"request_bytes" default:"1048576" help:"The size of a request's body, attachments aside."`
	AttachmentBytes       int64         `yaml:"attachment_bytes" default:"20971520" help:"The size of one request's attachments together, before base64. A model is shown no more than that of a conversation's latest files."`
	JSONDepth             int           `yaml:"json_depth" default:"64" help:"How deeply a request's JSON may nest."`
	ModelSteps            int           `yaml:"model_steps" default:"12" help:"Replies of the model in one turn."`
	ToolResultBytes       int           `yaml:"tool_result_bytes" default:"65536" help:"How much of a tool's result the model is shown."`
	ToolTimeout           time.Duration `yaml:"tool_timeout" default:"60s" help:"How long one tool call may take."`
	TurnTimeout           time.Duration `yaml:"turn_timeout" default:"5m" help:"How long a turn may run."`
	ApprovalTimeout       time.Duration `yaml:"approval_timeout" default:"15m" help:"How long an approval waits for its answer."`
	ApproverTimeout       time.Duration `yaml:"approver_timeout" default:"24h" help:"How long a call waits for a second person. Their yes must be used within that time too."`
}

// Retention is the retention section.
type Retention struct {
	Conversations yamlconf.Period `yaml:"conversations" default:"0" help:"How long a conversation is kept after its last turn, such as 90d. 0 keeps it. 6m is refused, since it could be months."`
}

// UI is the ui section.
type UI struct {
	Suggestions       []string      `yaml:"suggestions" help:"Prompts to offer in an empty conversation."`
	DemoAccounts      []DemoAccount `yaml:"demo_accounts" help:"Accounts of the mock provider to offer at sign-in."`
	ProviderEventsURL string        `yaml:"provider_events_url" help:"The mock provider's page of grants and denials, which Audit links to."`
}

// DemoAccount is an account that one click signs in.
type DemoAccount struct {
	Username    string `yaml:"username" json:"username" required:"true" help:"The account's name at the mock provider."`
	Description string `yaml:"description" json:"description" help:"What the account shows, in a few words."`
}

// Load reads sources, each merged over those before it, and fills in every
// default. It opens nothing that they name.
func Load(sources ...yamlconf.Source) (Config, error) {
	var c Config
	err := yamlconf.Load(&c, sources...)
	return c, err
}

// LoadStorage reads only where the data is and the keys to it, so that an auditor
// needs none of the other secrets that a file names.
func LoadStorage(sources ...yamlconf.Source) (c Config, err error) {
	err = yamlconf.LoadKeys(&c, []string{"database", "secret_key", "previous_secret_keys"}, sources...)
	return c, err
}
