package main

import (
	"errors"

	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/app/launcher"
	"example.com/deputy/internal/platform/yamlconf"
)

// configFlags name the chat API's settings, for a command that works beside it.
type configFlags struct {
	Config string `required:"" env:"DEPUTY_CONFIG" placeholder:"FILE" help:"The chat API's config file."`
	Demo   string `placeholder:"SCENARIO" help:"Merge the file over this scenario's, as deputy demo does."`
}

func (c configFlags) load() (config.Config, error) {
	file := yamlconf.File(c.Config)
	if c.Demo != "" {
		scenario, err := launcher.File(c.Demo, "chatapi.yaml", 0)
		if err != nil {
			return config.Config{}, err
		}
		return config.Load(scenario, file)
	}
	cfg, err := config.Load(file)
	// Listen has a default, so it is set if the file was YAML at all.
	if err != nil && cfg.Identity.Issuer == "" && cfg.Listen != "" {
		err = errors.Join(err, errors.New("if the file is meant for deputy demo --config, add --demo helpdesk"))
	}
	return cfg, err
}
