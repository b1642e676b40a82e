package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"example.com/deputy/internal/app/cli"
	"example.com/deputy/internal/app/routescore"
	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/model/planner"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/orchestrator"
)

type scoreCommand struct {
	Config   string `env:"DEPUTY_CONFIG" placeholder:"FILE" help:"A chatapi config, or only its model section. By default the model comes from the OPENAI_* variables."`
	Scenario string `enum:"all,helpdesk,wholesale,thirdparty" default:"all" help:"Route only this scenario's requests: ${enum}."`
}

func (c scoreCommand) Run(ctx context.Context) error {
	// Only the model is taken from the file: the labels are about the demo's
	// servers, whatever servers the file has.
	cfg, err := routescore.Scenario("helpdesk", yamlconf.Optional(c.Config)...)
	if err != nil {
		return cli.Usage(err)
	}
	requests, err := routescore.Requests()
	if err != nil {
		return err
	}
	requests = slices.DeleteFunc(requests, func(r routescore.Request) bool { return c.Scenario != "all" && r.Scenario != c.Scenario })
	model := cfg.Model
	var router orchestrator.Router = planner.Planner{}
	name := "the offline planner (rules, not a language model)"
	if notice := model.Notice(); notice != "" {
		fmt.Fprintln(os.Stderr, notice)
	}
	if !model.Offline() {
		client, err := llm.New(model, nil)
		if err != nil {
			return cli.Usage(err)
		}
		defer client.Close()
		if router, name = client, model.Name; model.RouterName != "" {
			name = model.RouterName
		}
	}
	fmt.Printf("Routing %d model-labelled requests with %s.\n\n", len(requests), name)
	report, err := routescore.Score(ctx, router, requests)
	if err != nil {
		return err
	}
	fmt.Println(report.Table())
	if client, isModel := router.(*llm.Client); isModel && report.Routed() > 0 {
		fmt.Printf("The model routed %d of %d itself, the last of them by %s.\n\n", report.Routed(), len(report), client.Way())
	}
	for _, mistake := range report.Mistakes() {
		fmt.Println(mistake)
	}
	return nil
}
