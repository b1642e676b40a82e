package main

import (
	"fmt"
	"regexp"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/authserver"
)

// providersKey matches a top-level key that the chat API's file never has.
var providersKey = regexp.MustCompile(`(?m)^(resources|clients):`)

// checkProvidersFile validates a file of mockidp or `deputy authserver`, and tries nothing.
func checkProvidersFile(path string) error {
	cfg, err := authserver.Load(path)
	if err != nil {
		return cli.Usage(err)
	}
	fmt.Println("ok    config  valid for the mock provider; nothing that it names was tried")
	if err := cfg.CheckReal(); err != nil {
		fmt.Println("note  config  deputy authserver would refuse it:", err)
	} else {
		fmt.Println("ok    config  valid for deputy authserver too")
	}
	return nil
}
