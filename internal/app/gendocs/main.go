// Command gendocs writes the settings reference and the JSON Schemas from the
// tags of the two config types. Run it with `go generate ./internal/app/gendocs`.
package main

import (
	_ "embed"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/authserver"
	"example.com/deputy/internal/platform/yamlconf"
)

//go:generate go run .

const docs = "../../../docs"

//go:embed intro.md
var intro string

func main() {
	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range files {
		path := filepath.Join(docs, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content, 0o644)); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the files by their path under docs.
func generate() (map[string][]byte, error) {
	chat, chatErr := yamlconf.Reference[config.Config]()
	provider, providerErr := yamlconf.Reference[authserver.Config]()
	chatSchema, chatSchemaErr := yamlconf.Schema[config.Config]("Deputy's chatapi.yaml")
	providerSchema, providerSchemaErr := yamlconf.Schema[authserver.Config]("Deputy's idp.yaml")
	return map[string][]byte{
		"settings.md":                fmt.Appendf(nil, "%s\n## chatapi.yaml\n\n%s\n## idp.yaml\n\n%s", intro, chat, provider),
		"schema/chatapi.schema.json": chatSchema,
		"schema/idp.schema.json":     providerSchema,
	}, errors.Join(chatErr, providerErr, chatSchemaErr, providerSchemaErr)
}
