package main

import (
	"context"
	"errors"
	"fmt"

	"example.com/deputy/internal/signin"
)

type loginCommand struct {
	URL    string   `env:"DEPUTY_URL" default:"http://127.0.0.1:8000" help:"The chat API."`
	Client string   `env:"DEPUTY_CLIENT" default:"deputy-cli" help:"The public client to sign in with."`
	Scope  []string `env:"DEPUTY_SCOPE" default:"offline_access" help:"Scopes to ask for."`
	Logout bool     `help:"End the saved sign-in instead."`
}

func (c *loginCommand) Run(ctx context.Context) error {
	if c.Logout {
		if err := (signin.Store{}).Logout(ctx, c.URL); err != nil && !errors.Is(err, signin.ErrSignedOut) {
			return err
		}
		fmt.Printf("Signed out of %s.\n", c.URL)
		return nil
	}
	err := signin.Store{}.Login(ctx, signin.Device{URL: c.URL, Client: c.Client, Scopes: c.Scope, Show: func(page, code string) {
		fmt.Printf("Open this page in a browser:\n\n  %s\n\nand check that it shows the code %s. Waiting for you there...\n", page, code)
	}})
	if err != nil {
		return err
	}
	fmt.Printf("Signed in to %s. `deputy chat` will use this sign-in.\n", c.URL)
	return nil
}
