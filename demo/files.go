// Package demo holds the settings of the scenarios that `deputy demo` runs, a
// folder for each. Their secrets are published: they are for development only.
package demo

import "embed"

// Files has each scenario's idp.yaml and chatapi.yaml, as in "helpdesk/idp.yaml".
//
//go:embed */*.yaml
var Files embed.FS
