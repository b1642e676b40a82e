package orchestrator

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"example.com/deputy/identity"
)

// turn is one run of [Orchestrator.Run].
type turn struct {
	*Orchestrator
	user identity.User
	// earlier has every earlier turn in order, and history those not replaced.
	earlier, history []*ledger
	// decided is the approval that has just been answered, if any: by the user,
	// and before that by its approvers.
	decided   *Approval
	byUser    Decided
	approvers []Decided
	// asked is the request for input that has just been answered, if any.
	asked *InputRequest
	input InputResponse

	instructions []Instructions
	// outsideText says that an earlier turn had some, and origins is the latest
	// search for the origins of targets.
	outsideText bool
	origins     originSearch

	// Set by authorize, and only read after it.
	routed    map[string]*serverAccess
	tools     []Tool
	obstacles []Obstacle

	// signInEnded is set once the provider has rejected the user's own token.
	signInEnded atomic.Pointer[Failure]

	mu      sync.Mutex // Held to emit, since servers are asked side by side.
	journal Journal
	ledger  *ledger
}

func (o *Orchestrator) begin(input *Turn) *turn {
	t := &turn{
		Orchestrator: o,
		user:         input.User,
		byUser:       Decided{By: input.User.Username, Approve: input.Approved, Arguments: input.Arguments, Remember: input.Remember},
		approvers:    input.Answers,
		outsideText:  input.OutsideText,
		journal:      input.Journal,
		ledger:       replay(input.Log),
	}
	if t.journal == nil {
		t.journal = noJournal{}
	}
	t.decided, t.asked, t.input = t.ledger.waiting, t.ledger.asking, input.Input
	for _, log := range input.History {
		t.earlier = append(t.earlier, replay(log))
		t.outsideText = t.outsideText || slices.ContainsFunc(log, HasOutsideText)
	}
	standing := markReplaced(append(slices.Clip(t.earlier), t.ledger))
	t.history = standing[:len(standing)-1]
	return t
}

type noJournal struct{}

func (noJournal) Emit(Event)                 {}
func (noJournal) Save(context.Context) error { return nil }

func (t *turn) emit(event Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.ledger.add(event)
	t.journal.Emit(event)
}

// server finds a server of the catalogue.
func (o *Orchestrator) server(name string) (Server, bool) {
	for _, server := range o.Servers {
		if server.Name == name {
			return server, true
		}
	}
	return Server{}, false
}
