package routescore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/deputy/demo"
	"example.com/deputy/internal/app/config"
	"example.com/deputy/internal/model/llm"
	"example.com/deputy/internal/platform/yamlconf"
	"example.com/deputy/orchestrator"
)

// Verdict compares a router's answer with a request's labels.
type Verdict struct {
	Request
	// Unrouted says that the model gave no answer that could be used. That counts
	// as picking nothing, though in a turn rules would pick.
	Unrouted bool
	// MissedServers were needed and not picked, and ExtraServers the reverse.
	MissedServers, ExtraServers []string
	// NeedlessWrites are write scopes that the request did not call for.
	NeedlessWrites []string
	// MissedScopes were needed and not picked. Each costs the user an approval.
	MissedScopes []string
}

// Score routes each request, one at a time. It stops if the router cannot be
// asked, since a score that left requests out would mislead.
func Score(ctx context.Context, router orchestrator.Router, requests []Request) (Report, error) {
	catalogues := map[string][]orchestrator.Server{}
	var report Report
	for _, r := range requests {
		if catalogues[r.Scenario] == nil {
			scenario, err := Scenario(r.Scenario)
			if err != nil {
				return nil, err
			}
			catalogues[r.Scenario] = scenario.Catalogue()
		}
		servers := catalogues[r.Scenario]
		route, err := router.Route(ctx, orchestrator.Question{Servers: servers, Messages: append(slices.Clip(r.After), r.Say), Used: r.Used})
		failure, _ := errors.AsType[*orchestrator.Failure](err)
		unrouted := failure != nil && failure.Code == llm.CodeNoRoute
		if err != nil && !unrouted {
			return nil, fmt.Errorf("route %q: %w", r.Say, err)
		}
		verdict := judge(r, servers, route.Servers)
		verdict.Unrouted = unrouted
		report = append(report, verdict)
	}
	return report, nil
}

// Scenario loads a scenario's config with any further files merged over it.
func Scenario(name string, over ...yamlconf.Source) (config.Config, error) {
	return config.Load(append([]yamlconf.Source{yamlconf.Embedded(demo.Files, name+"/chatapi.yaml")}, over...)...)
}

// judge goes through the catalogue, so that invented names count for nothing,
// as in a real turn.
func judge(r Request, servers []orchestrator.Server, picks []orchestrator.Pick) Verdict {
	v := Verdict{Request: r}
	for _, server := range servers {
		var picked bool
		var scopes []string
		for _, pick := range picks {
			if pick.Name == server.Name {
				picked, scopes = true, append(scopes, pick.Scopes...)
			}
		}
		switch needed := slices.Contains(r.Servers, server.Name); {
		case needed && !picked:
			v.MissedServers = append(v.MissedServers, server.Name)
		case picked && !needed && !slices.Contains(r.May, server.Name):
			v.ExtraServers = append(v.ExtraServers, server.Name)
		}
		for _, scope := range server.Scopes {
			switch needed, picked := slices.Contains(r.Scopes, scope.Name), slices.Contains(scopes, scope.Name); {
			case needed && !picked:
				v.MissedScopes = append(v.MissedScopes, scope.Name)
			case picked && !needed && scope.Write:
				v.NeedlessWrites = append(v.NeedlessWrites, scope.Name)
			}
		}
	}
	return v
}
