package turns

import (
	"context"
	"errors"
	"strings"
	"time"

	"example.com/deputy/identity"
	"example.com/deputy/internal/chat/store"
	"example.com/deputy/internal/chat/turnlog"
	"example.com/deputy/internal/platform/apierr"
	"example.com/deputy/internal/platform/kv"
	"example.com/deputy/orchestrator"
)

// Request asks for a turn.
type Request struct {
	// ConversationID is empty to start a conversation.
	ConversationID string
	// Replaces is the id of a turn whose place this one takes, with that of all
	// after it. It implies the conversation.
	Replaces string
	// Messages end with one of the user's. An attachment is new, with no ID, or
	// has nothing but the ID of one in this conversation.
	Messages []orchestrator.Message
	// Model is an id, or empty for the default. TimeZone is an IANA name, or empty.
	Model, TimeZone string
	// Accepts is that of [orchestrator.Start].
	Accepts []string
	// Key, if set, makes a repeat of the request replay its turn.
	Key string
}

// Start begins a turn, which runs on whatever becomes of ctx.
func (s *Service) Start(ctx context.Context, settings *Settings, user identity.User, request Request) (*Stream, error) {
	if request.Key != "" {
		if stream, err := s.replay(ctx, user, request.Key); !errors.Is(err, store.ErrNotFound) {
			return stream, err
		}
	}
	model, err := settings.model(user, request.Model)
	if err != nil {
		return nil, err
	}
	if err := kv.Limit(ctx, s.Live, "turns:"+user.ID(), settings.PerMinute, "You may start %d turns a minute (limits.turns_per_minute)."); err != nil {
		return nil, err
	}
	if err := settings.Budget.Admit(ctx, user); err != nil {
		return nil, err
	}

	if request.Replaces != "" {
		replaced, err := s.stored(ctx, user.ID(), request.Replaces)
		if err != nil {
			return nil, err
		} else if request.ConversationID != "" && request.ConversationID != replaced.ConversationID {
			return nil, apierr.New(apierr.NotFound, "replaces names no turn of this conversation.")
		}
		request.ConversationID = replaced.ConversationID
	}
	added, err := s.admitAttachments(ctx, settings, model, user, request)
	if err != nil {
		return nil, err
	}

	stream, err := s.begin(ctx, settings, model, user, request, added)
	if errors.Is(err, store.ErrWaiting) {
		if err = s.supersede(ctx, user, request.ConversationID); err == nil {
			stream, err = s.begin(ctx, settings, model, user, request, added)
		}
	}
	switch {
	case errors.Is(err, store.ErrRepeated):
		return s.replay(ctx, user, request.Key)
	case errors.Is(err, store.ErrNotFound):
		return nil, ErrNoConversation
	case errors.Is(err, store.ErrBusy), errors.Is(err, store.ErrWaiting):
		return nil, apierr.New(apierr.Conflict, "This conversation has a turn running. Wait for it to end, or stop it.")
	case errors.Is(err, store.ErrReplaced):
		return nil, apierr.New(apierr.Conflict, "That turn has been replaced already. Read the conversation again.")
	case errors.Is(err, store.ErrTooMany):
		return nil, apierr.New(apierr.RateLimited, "You may have %d turns running at once (limits.concurrent_turns).", settings.Concurrent)
	}
	return stream, err
}

func (s *Service) replay(ctx context.Context, user identity.User, key string) (*Stream, error) {
	turn, err := s.Store.TurnByKey(ctx, user.ID(), key)
	if err != nil {
		return nil, err
	}
	return s.Follow(ctx, user, turn.ID, 0)
}

func (s *Service) begin(ctx context.Context, settings *Settings, model Model, user identity.User, request Request, added []orchestrator.Attachment) (*Stream, error) {
	row := store.Turn{
		ID:             newID(),
		ConversationID: request.ConversationID,
		Owner:          user.ID(),
		Username:       user.Username,
		Agent:          user.Agent,
		CreatedAt:      time.Now().UTC().Truncate(time.Millisecond),
	}
	beginning := store.Beginning{
		Key: request.Key, MaxRunning: settings.Concurrent, Text: searchText(request.Messages), Attachments: added,
		Replaces: request.Replaces, Retitle: firstWords(request.Messages),
	}
	first := row.ConversationID == ""
	if first {
		row.ConversationID, beginning.Title = newID(), firstWords(request.Messages)
	}

	start := orchestrator.Start{
		TurnID:         row.ID,
		ConversationID: row.ConversationID,
		User:           user.Username,
		Model:          model.Orchestrator.Model.Name(),
		ModelID:        request.Model,
		Messages:       request.Messages,
		Time:           row.CreatedAt,
		TimeZone:       request.TimeZone,
		Accepts:        request.Accepts,
		Replaces:       request.Replaces,
	}
	var log turnlog.Log
	log.Add(nextID(&row), row.CreatedAt, start)
	row.Log = log.Pack()

	r, turn := s.newRun(ctx, settings, row, log), &orchestrator.Turn{User: user, Log: []orchestrator.Event{start}}
	err := s.launch(r,
		func() error { return s.Store.Begin(ctx, r.row, beginning) },
		func(ctx context.Context) []orchestrator.Event { return r.orchestrate(ctx, &model, turn, first) })
	if err != nil {
		return nil, err
	}
	settings.Budget.CountTurn(user)
	return s.watch(r, 0), nil
}

// supersede declines the approval that a conversation is waiting for.
func (s *Service) supersede(ctx context.Context, user identity.User, conversationID string) error {
	turn, err := s.Store.LastTurn(ctx, user.ID(), conversationID)
	if err != nil || !turn.Status.Paused() {
		return err
	}
	return ignoreStale(s.decline(ctx, turn, "sent a new message"))
}

func searchText(messages []orchestrator.Message) string {
	var texts []string
	for _, message := range messages {
		texts = append(texts, message.Content)
		for _, file := range message.Attachments {
			texts = append(texts, file.Name)
		}
	}
	return strings.Join(texts, "\n")
}

func ignoreStale(err error) error {
	if errors.Is(err, store.ErrStale) {
		return nil
	}
	return err
}
