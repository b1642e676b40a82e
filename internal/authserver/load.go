package authserver

import (
	"fmt"
	"path"

	"example.com/deputy/demo"
	"example.com/deputy/internal/settings"
)

// LoadDemo returns a demo scenario's provider settings, with overlays merged
// over them.
func LoadDemo(scenario string, overlays ...settings.Source) (Config, error) {
	var cfg Config
	name := path.Join(scenario, "idp.yaml")
	data, err := demo.Files.ReadFile(name)
	if err != nil {
		return cfg, fmt.Errorf("there is no scenario %q", scenario)
	}
	err = settings.Load(&cfg, append([]settings.Source{{Name: name, Data: data}}, overlays...)...)
	return cfg, err
}

// Load reads a settings file.
func Load(path string) (Config, error) {
	var cfg Config
	source, err := settings.ReadFile(path)
	if err == nil {
		err = settings.Load(&cfg, source)
	}
	return cfg, err
}
