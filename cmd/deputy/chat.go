package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"example.com/deputy/identity"
	"example.com/deputy/internal/apierr"
	"example.com/deputy/internal/cli"
	"example.com/deputy/internal/signin"
	"example.com/deputy/internal/terminal"
	"example.com/deputy/internal/weburl"
)

type chatCommand struct {
	Message      []string `arg:"" optional:"" help:"What to say. With none, each line of input is a message."`
	URL          string   `env:"DEPUTY_URL" default:"http://127.0.0.1:8000" help:"The chat API."`
	As           string   `env:"DEPUTY_AS" placeholder:"USER" help:"Sign in as this account of the mock provider. Otherwise DEPUTY_TOKEN is used, or the sign-in of 'deputy login'."`
	Conversation string   `placeholder:"ID" help:"Go on with this conversation."`
	JSON         bool     `name:"json" help:"Print each event as a line of JSON."`
}

func (c *chatCommand) Run(ctx context.Context) error {
	if weburl.Parse(c.URL) == nil {
		return cli.Usage(fmt.Errorf("--url must be an address such as %s", defaultURL))
	}
	client := &terminal.Client{URL: strings.TrimRight(c.URL, "/")}
	var err error
	if client.Token, err = c.tokens(ctx, client); err != nil {
		return err
	}

	chat := &terminal.Chat{
		Client:         client,
		In:             bufio.NewReader(os.Stdin),
		Out:            os.Stdout,
		Err:            os.Stderr,
		Interactive:    term.IsTerminal(int(os.Stdin.Fd())),
		Colour:         term.IsTerminal(int(os.Stdout.Fd())) && os.Getenv("NO_COLOR") == "",
		JSON:           c.JSON,
		ConversationID: c.Conversation,
	}
	if len(c.Message) == 0 {
		err = chat.Loop(ctx)
	} else {
		err = chat.Turn(ctx, strings.Join(c.Message, " "))
	}
	if apierr.Is(err, apierr.InvalidToken) && c.As == "" {
		return errors.Join(err, errors.New("run `deputy login` first or, in the demo, add --as bob"))
	}
	return err
}

// tokens returns the source of the user's access tokens. It is asked before each
// request, so a prompt loop outlasts any one token.
func (c *chatCommand) tokens(ctx context.Context, client *terminal.Client) (func(context.Context) (identity.Secret, error), error) {
	if c.As != "" {
		service, err := client.Describe(ctx)
		return func(ctx context.Context) (identity.Secret, error) {
			return signin.DemoToken(ctx, signin.Demo{Issuer: service.Issuer, Resource: service.Audience, User: c.As})
		}, err
	}
	return func(ctx context.Context) (identity.Secret, error) {
		if token := strings.TrimSpace(os.Getenv("DEPUTY_TOKEN")); token != "" {
			return identity.Secret(token), nil
		}
		token, err := signin.Token(ctx, client.URL)
		if errors.Is(err, signin.ErrSignedOut) {
			return "", nil // The service may run it as its service account.
		}
		return token, err
	}, nil
}
