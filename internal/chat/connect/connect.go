// Package connect serves the pages at which a user connects a server. They need no
// session, so that a link from a terminal or an outside agent works in any browser:
// each run signs the user in anew, and says who that is.
package connect

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"example.com/deputy/identity"
	"example.com/deputy/internal/audit"
	"example.com/deputy/internal/chat/websession"
	"example.com/deputy/internal/oauth/connections"
	"example.com/deputy/internal/platform/apierr"
)

const maxFormBytes = 64 << 10

// Pages holds what the routes need.
type Pages struct {
	Connections *connections.Service
	Sessions    *websession.Manager
	// Allows reports whether a user may use a server.
	Allows    func(user identity.User, server string) bool
	Audit     *audit.Log
	PublicURL string
}

// Register adds the routes to router. The provider's callback must call [Pages.SignedIn].
func (p *Pages) Register(router *gin.Engine) {
	router.GET("/connect/:server", func(c *gin.Context) {
		// A server may be called callback.
		if c.Request.URL.Path == connections.CallbackPath && (c.Query("state") != "" || !p.knows("callback")) {
			p.finish(c.Writer, c.Request)
		} else {
			p.start(c.Writer, c.Request, c.Param("server"))
		}
	})
	router.POST(connections.CallbackPath, gin.WrapF(p.saveKey))
	router.GET(connections.ClientDocumentPath, func(c *gin.Context) { c.JSON(http.StatusOK, p.Connections.ClientDocument()) })
}

func (p *Pages) knows(server string) bool {
	method, _ := p.Connections.Method(server)
	return method != ""
}

// start treats every name alike, so that only a user learns which servers there are.
func (p *Pages) start(w http.ResponseWriter, r *http.Request, server string) {
	query := url.Values{websession.ErrandParameter: {server}}
	for _, name := range []string{"login_hint", "prompt"} {
		if value := r.URL.Query().Get(name); value != "" {
			query.Set(name, value)
		}
	}
	websession.Redirect(w, p.PublicURL+"/auth/login?"+query.Encode())
}

// SignedIn goes on from the sign-in that start asked for.
func (p *Pages) SignedIn(w http.ResponseWriter, r *http.Request, errand websession.Errand, err error) {
	a := connections.Attempt{Server: errand.Name, Hint: errand.Hint}
	if err == nil {
		a.UserID, a.Username, a.ClientID = errand.User.ID(), errand.User.Username, errand.User.ClientID
		if strings.EqualFold(a.Hint, a.Username) || strings.EqualFold(a.Hint, errand.User.Email) {
			a.Hint = ""
		}
		if !p.Allows(errand.User, a.Server) {
			err = connections.Unknown(a.Server)
		}
	}
	if err != nil {
		showFailure(w, r, a, err)
		return
	}
	p.begin(w, r, a, nil)
}

// begin sends the browser to the server's login, or asks for the key, with what was
// wrong with the last.
func (p *Pages) begin(w http.ResponseWriter, r *http.Request, a connections.Attempt, problem error) {
	ticket, login, err := p.Connections.Begin(r.Context(), a)
	if err != nil {
		showFailure(w, r, a, err)
		return
	}
	p.Sessions.Bind(w, ticket.State, ticket.Binding, connections.CallbackPath, connections.AttemptLifetime)
	if login != "" {
		websession.Redirect(w, login)
		return
	}
	_, help := p.Connections.Method(a.Server)
	show(w, r, "key", page{Attempt: a, Help: help, State: ticket.State}, problem)
}

func (p *Pages) take(w http.ResponseWriter, r *http.Request, state string) (connections.Attempt, error) {
	return p.Connections.Take(r.Context(), connections.Ticket{State: state, Binding: p.Sessions.Unbind(w, r, state, connections.CallbackPath)})
}

func (p *Pages) finish(w http.ResponseWriter, r *http.Request) {
	var scopes []string
	a, err := p.take(w, r, r.URL.Query().Get("state"))
	if err == nil {
		scopes, err = p.Connections.Finish(r.Context(), a, r.URL.Query())
	}
	if err != nil {
		showFailure(w, r, a, err)
		return
	}
	p.connected(w, r, a, scopes)
}

func (p *Pages) saveKey(w http.ResponseWriter, r *http.Request) {
	body, err := apierr.ReadBody(w, r, maxFormBytes)
	form, _ := url.ParseQuery(string(body)) // What cannot be read has no state.
	var a connections.Attempt
	if err == nil {
		a, err = p.take(w, r, form.Get("state"))
	}
	if method, _ := p.Connections.Method(a.Server); err == nil && method != connections.UserKey {
		err = apierr.New(apierr.InvalidRequest, "%s takes no key.", a.Server)
	}
	if err != nil {
		showFailure(w, r, a, err)
	} else if err = p.Connections.PutKey(r.Context(), a.UserID, a.Server, identity.Secret(form.Get("key"))); err != nil {
		p.begin(w, r, a, err)
	} else {
		p.connected(w, r, a, nil)
	}
}

func (p *Pages) connected(w http.ResponseWriter, r *http.Request, a connections.Attempt, scopes []string) {
	p.Audit.Note(audit.Record{
		Kind: audit.KindSession, Outcome: "connected", UserID: a.UserID, User: a.Username, Agent: a.ClientID, ClientID: a.ClientID, Server: a.Server, Granted: scopes,
	})
	show(w, r, "connected", page{Attempt: a, Scopes: scopes}, nil)
}
