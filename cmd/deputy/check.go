package main

import (
	"cmp"
	"context"
	"os"

	"example.com/deputy/identity"
	"example.com/deputy/internal/app/check"
	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/clilogin"
	"example.com/deputy/internal/platform/yamlconf"
)

type checkCommand struct {
	configFlags
	Offline bool   `env:"DEPUTY_OFFLINE" help:"Validate the file, and try nothing that it names."`
	As      string `placeholder:"USER" help:"Reach the servers as this account of the mock provider. Otherwise as the user of the access token in DEPUTY_TOKEN, if that is set."`
	Login   bool   `help:"Reach the servers as a user who signs in now, as for deputy login. Nothing is saved."`

	Call          string   `group:"Trying a call" placeholder:"SERVER__TOOL" help:"Only say what the rules make of this call, which is not sent."`
	Args          string   `group:"Trying a call" default:"{}" placeholder:"JSON" help:"The call's arguments."`
	Agent         string   `group:"Trying a call" placeholder:"NAME" help:"The agent that makes it. By default the chat's own client."`
	Username      string   `group:"Trying a call" placeholder:"NAME" help:"Who makes it, if nobody signs in."`
	Roles         []string `group:"Trying a call" help:"That user's roles."`
	Groups        []string `group:"Trying a call" help:"That user's groups."`
	Organizations []string `group:"Trying a call" help:"That user's organizations."`
}

func (c *checkCommand) Run(ctx context.Context) error {
	if providersKey.Match(yamlconf.File(c.Config).Data) {
		return checkProvidersFile(c.Config)
	}
	cfg, err := c.load()
	if err != nil {
		return cli.Usage(err)
	}
	options := check.Options{Offline: c.Offline}
	if c.As != "" {
		options.SignIn = func(ctx context.Context) (identity.Secret, error) {
			return clilogin.DemoToken(ctx, clilogin.Demo{Issuer: cfg.Identity.Issuer, User: c.As, Resource: cfg.Identity.Audience})
		}
	} else if c.Login && !c.Offline {
		login := cfg.Login()
		token, err := clilogin.Device{
			Issuer: cfg.Identity.Issuer, Audience: cfg.Identity.Audience, Client: login.ClientID, Scopes: login.Scopes,
			Parameters: login.Parameters, OmitResource: login.OmitResource, Show: showCode,
		}.Token(ctx)
		options.SignIn = func(context.Context) (identity.Secret, error) { return token, err }
	} else if token := givenToken(); token != "" {
		options.SignIn = func(context.Context) (identity.Secret, error) { return token, nil }
	}
	if c.Call != "" {
		user := identity.User{Username: c.Username, Agent: cmp.Or(c.Agent, cfg.Identity.ClientID), Roles: c.Roles, Groups: c.Groups, Organizations: c.Organizations}
		return check.TryCall(ctx, cfg, options, check.Call{Name: c.Call, Arguments: []byte(c.Args), User: user}, os.Stdout)
	}
	return check.Run(ctx, cfg, options, os.Stdout)
}
