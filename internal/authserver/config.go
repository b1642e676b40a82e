package authserver

import (
	"io/fs"
	"path"

	"example.com/deputy/internal/authserver/config"
	"example.com/deputy/internal/platform/yamlconf"
)

// The settings. Package config has their checks.
type (
	// Config is the provider's YAML file.
	Config = config.Config
	// User is what tokens say about a user.
	User = config.User
	// Client is an OAuth client that the operator knows.
	Client = config.Client
	// Resource is an API or an MCP server, with the rules for its tokens.
	Resource = config.Resource
	// Policy gives scopes to the requests that meet its conditions.
	Policy = config.Policy
)

// LoadScenario reads the provider's settings from a scenario's folder in files,
// with overlays merged over them.
func LoadScenario(files fs.FS, scenario string, overlays ...yamlconf.Source) (cfg Config, err error) {
	err = yamlconf.Load(&cfg, append([]yamlconf.Source{yamlconf.Embedded(files, path.Join(scenario, "idp.yaml"))}, overlays...)...)
	return cfg, err
}

// Load reads a settings file.
func Load(path string) (cfg Config, err error) {
	err = yamlconf.Load(&cfg, yamlconf.File(path))
	return cfg, err
}
