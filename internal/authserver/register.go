package authserver

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
)

// registeredPrefix starts the id of every client that registered itself.
const registeredPrefix = "dcr-"

// registration is a row of oauth_clients.
type registration struct {
	id                    string
	metadata              clientMetadata
	secretHash, tokenHash string
	created               int64
}

// registrationReply is that of RFC 7591, section 3.2.1, and RFC 7592, section 3.
// Only hashes are kept, so the secret is in the one reply that makes it.
type registrationReply struct {
	clientMetadata
	ID            string `json:"client_id"`
	IssuedAt      int64  `json:"client_id_issued_at"`
	Secret        string `json:"client_secret,omitempty"`
	SecretExpires *int64 `json:"client_secret_expires_at,omitempty"`
	Token         string `json:"registration_access_token"`
	URI           string `json:"registration_client_uri"`
}

// register serves dynamic client registration (RFC 7591).
func (s *Server) register(c *gin.Context) error {
	if !s.takesRegistrations() {
		return refuse(accessDenied, "no resource is open to clients that register themselves")
	}
	if err := s.limit(c, "registrations", s.cfg.Limits.Registrations); err != nil {
		return err
	}
	asked, err := readRegistration(c.Request)
	if err != nil {
		return err
	}
	token := rand.Text()
	r := registration{id: registeredPrefix + rand.Text(), tokenHash: digest(token), created: s.now().UnixMilli()}
	secret, metadata, err := r.apply(asked.clientMetadata)
	if err != nil {
		return err
	}
	if _, err := s.db.Exec(c.Request.Context(), `INSERT INTO oauth_clients (id, metadata, secret_hash, token_hash, created_at, used_at)
		VALUES (?, ?, ?, ?, ?, ?)`, r.id, metadata, r.secretHash, r.tokenHash, r.created, r.created); err != nil {
		return err
	}
	c.JSON(http.StatusCreated, s.describeRegistration(r, secret, token))
	return nil
}

// manageRegistration lets a client read, change and delete its own (RFC 7592).
func (s *Server) manageRegistration(c *gin.Context) error {
	ctx := c.Request.Context()
	scheme, token, _ := strings.Cut(c.GetHeader("Authorization"), " ")
	r, found, err := s.findRegistration(ctx, c.Param("client_id"))
	if err != nil {
		return err
	}
	if !found || !strings.EqualFold(scheme, "Bearer") || !hashMatches(r.tokenHash, token) {
		return refuse(invalidToken, "the registration access token is not this client's")
	}
	var secret string
	switch c.Request.Method {
	case http.MethodDelete:
		c.Status(http.StatusNoContent)
		return s.deleteRegistration(ctx, r.id)
	case http.MethodPut:
		if secret, err = s.updateRegistration(c.Request, &r); err != nil {
			return err
		}
	}
	c.JSON(http.StatusOK, s.describeRegistration(r, secret, token))
	return nil
}

func (s *Server) updateRegistration(req *http.Request, r *registration) (newSecret string, err error) {
	asked, err := readRegistration(req)
	if err != nil {
		return "", err
	}
	if asked.ID != r.id || asked.Secret != "" && !hashMatches(r.secretHash, asked.Secret) {
		return "", refuse(invalidMetadata, "client_id must be sent, and neither it nor client_secret can be changed")
	}
	secret, metadata, err := r.apply(asked.clientMetadata)
	if err != nil {
		return "", err
	}
	_, err = s.db.Exec(req.Context(), `UPDATE oauth_clients SET metadata = ?, secret_hash = ? WHERE id = ?`, metadata, r.secretHash, r.id)
	return secret, err
}

// deleteRegistration also revokes the client's tokens (RFC 7592, section 2.3),
// each of which has the client's id in its lineage.
func (s *Server) deleteRegistration(ctx context.Context, id string) error {
	if err := s.markRevoked(ctx, id); err != nil {
		return err
	}
	if _, err := s.db.Exec(ctx, `DELETE FROM oauth_families WHERE client_id = ?`, id); err != nil {
		return err
	}
	_, err := s.db.Exec(ctx, `DELETE FROM oauth_clients WHERE id = ?`, id)
	return err
}

func readRegistration(r *http.Request) (asked registrationReply, err error) {
	body, err := io.ReadAll(r.Body)
	if err != nil || json.Unmarshal(body, &asked) != nil {
		return asked, refuse(invalidMetadata, "the body must be a JSON object of client metadata, of at most %d bytes", maxBody)
	}
	return asked, asked.settle("client_secret_basic")
}

// apply sets the metadata, and makes a secret if that calls for one.
func (r *registration) apply(m clientMetadata) (newSecret, encoded string, err error) {
	r.metadata = m
	if !m.hasSecret() {
		r.secretHash = ""
	} else if r.secretHash == "" {
		newSecret = rand.Text() + rand.Text()
		r.secretHash = digest(newSecret)
	}
	data, err := json.Marshal(m)
	return newSecret, string(data), err
}

func (s *Server) describeRegistration(r registration, secret, token string) registrationReply {
	reply := registrationReply{
		clientMetadata: r.metadata, ID: r.id, IssuedAt: r.created / 1000,
		Secret: secret, Token: token, URI: s.main.url + "/register/" + r.id,
	}
	if secret != "" {
		reply.SecretExpires = new(int64) // Zero is never.
	}
	return reply
}

func (s *Server) findRegistration(ctx context.Context, id string) (r registration, found bool, err error) {
	var metadata []byte
	err = s.db.QueryRow(ctx, `SELECT id, metadata, secret_hash, token_hash, created_at FROM oauth_clients WHERE id = ? AND used_at > ?`,
		id, s.now().Add(-s.cfg.Lifetimes.UnusedClient).UnixMilli()).Scan(&r.id, &metadata, &r.secretHash, &r.tokenHash, &r.created)
	if errors.Is(err, sql.ErrNoRows) {
		return r, false, nil
	} else if err != nil {
		return r, false, err
	}
	return r, true, json.Unmarshal(metadata, &r.metadata)
}

func (s *Server) takesRegistrations() bool {
	for _, r := range s.resources {
		if r.OpenRegistration {
			return true
		}
	}
	return false
}
