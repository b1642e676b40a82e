package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strconv"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
)

// auditPage is the size of a page, and how many records each rare value has.
const auditPage = 20

// logStart is the time of the first record. One follows each second.
var logStart = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

// measureAudit compares a page of the audit log, by each filter, at a hundred
// thousand records and at a million.
func measureAudit(ctx context.Context, r *rig) (*table, error) {
	return r.compareSizes(ctx, "A page of the audit log", []growth{{"records", 100_000, fillSearches}})
}

// busyRecord is record i of a busy installation. What the probes look for is at
// its very start, where a scan from the newest record would come last.
func (r *rig) busyRecord(i int) audit.Record {
	user := identity.User{Issuer: r.provider.Issuer(), Subject: username(i % atOnce), Agent: "registered",
		ClientID: fmt.Sprint("client", i%5), ClientName: fmt.Sprint("Editor ", i%5)}
	user.Username = user.Subject
	record := audit.For(user, audit.KindTool)
	record.Time, record.CallID = logStart.Add(time.Duration(i)*time.Second), fmt.Sprintf("call-%08d", i)
	record.Server, record.Tool, record.Outcome = "ticketing", "get_ticket", "ok"
	switch {
	case i < auditPage:
		return audit.Record{Time: record.Time, Kind: audit.KindGap, Outcome: "failed"}
	case i < 2*auditPage:
		user.Subject, user.Username = username(0), username(0)
		user.Agent, user.ClientID, user.ClientName = "rare", "rare-client", "Rare Editor"
		rare := audit.For(user, audit.KindTool)
		rare.Time, rare.Server, rare.Tool, rare.Outcome, rare.About = record.Time, "archive", "purge", "denied", audit.About{"id": []byte("6")}
		return rare
	case i%3 == 0:
		record.Kind, record.Tool, record.Outcome = audit.KindToken, "", "granted"
	case i%7 == 0 && user.Subject != username(0):
		record.Outcome = "denied"
	case i%5 == 0:
		record.Tool, record.About = "resolve_ticket", audit.About{"ticket_id": []byte(strconv.Itoa(i))}
	}
	return record
}

func fillSearches(ctx context.Context, r *rig, p *process, n int) ([]probe, error) {
	if err := r.writeAudit(ctx, filepath.Join(p.folder, "chatapi.db"), n); err != nil {
		return nil, err
	}
	user, err := r.startWarm(ctx, p, r.ticketingURL, 1, 0)
	if err != nil {
		return nil, err
	}
	admin, err := r.mint(ctx, "auditor", chatAudience, "chat", "admin")
	page := func(name string, viewer users, query string, records int) probe {
		return probe{name, false, 100, r.getting(fmt.Sprint(p.url, "/api/audit?limit=", auditPage, "&", query), viewer, "events.#", records)}
	}
	firstHour := "since=" + logStart.Format(time.RFC3339) + "&until=" + logStart.Add(time.Hour).Format(time.RFC3339)
	all := users{admin}
	return []probe{
		page("No filter", all, "", auditPage),
		page("A user, in capitals", all, "user=USER3", auditPage),
		page("A rare agent, by name", all, "agent=rare+editor", auditPage),
		page("A rare server", all, "server=archive", auditPage),
		page("A rare tool", all, "tool=purge", auditPage),
		page("An object", all, "about=6", auditPage),
		page("A call", all, "call_id=call-00000100", 1),
		page("Gaps", all, "kind=gap", auditPage),
		page("The first hour", all, firstHour, auditPage),
		page("A time to come", all, "since=2130-01-01T00:00:00Z", 0),
		page("A user's agent in that hour", all, "user=user0&agent=rare-client&"+firstHour, auditPage),
		page("One's own refusals", user, "outcome=denied", auditPage),
		page("One's own calls of a rare tool", user, "tool=purge", auditPage),
	}, err
}
