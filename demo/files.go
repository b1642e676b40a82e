// Package demo holds the scenarios' settings, a folder for each.
package demo

import "embed"

// Files has each scenario's idp.yaml and chatapi.yaml, as in "helpdesk/idp.yaml".
//
//go:embed */*.yaml
var Files embed.FS
