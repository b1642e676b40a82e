package clients

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"

	"github.com/gin-gonic/gin"

	"example.com/deputy/internal/authserver/config"
	"example.com/deputy/internal/authserver/protocol"
	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/internal/oauth/resource"
)

// registration is a row of oauth_clients.
type registration struct {
	id                    string
	metadata              metadata
	secretHash, tokenHash string
	created               int64
}

// registrationReply is that of RFC 7591, section 3.2.1, and RFC 7592, section 3.
// Only hashes are kept, so the secret is in the one reply that makes it.
type registrationReply struct {
	metadata
	ID            string `json:"client_id"`
	IssuedAt      int64  `json:"client_id_issued_at"`
	Secret        string `json:"client_secret,omitempty"`
	SecretExpires *int64 `json:"client_secret_expires_at,omitempty"`
	Token         string `json:"registration_access_token"`
	URI           string `json:"registration_client_uri"`
}

// Register serves dynamic client registration (RFC 7591).
func (reg *Registry) Register(c *gin.Context) error {
	if !reg.Resources.AnyOpen() {
		return protocol.AccessDenied.New("no resource is open to clients that register themselves")
	}
	if err := reg.Records.Limit(c.Request, "registrations", reg.PerMinute); err != nil {
		return err
	}
	asked, err := readRegistration(c.Request)
	if err != nil {
		return err
	}
	token := rand.Text()
	r := registration{id: config.RegisteredPrefix + rand.Text(), tokenHash: protocol.Digest(token), created: reg.Now().UnixMilli()}
	secret, encoded := r.apply(asked.metadata)
	if _, err := reg.DB.Exec(c.Request.Context(), `INSERT INTO oauth_clients (id, metadata, secret_hash, token_hash, created_at, used_at)
		VALUES (?, ?, ?, ?, ?, ?)`, r.id, encoded, r.secretHash, r.tokenHash, r.created, r.created); err != nil {
		return err
	}
	c.JSON(http.StatusCreated, reg.describeRegistration(r, secret, token))
	return nil
}

// Manage lets a client read, change and delete its own (RFC 7592).
func (reg *Registry) Manage(c *gin.Context) error {
	ctx := c.Request.Context()
	scheme, token := resource.Credentials(c.Request)
	r, err := reg.findRegistration(ctx, c.Param("client_id"))
	if protocol.Is(err, protocol.Unavailable) {
		return err
	}
	if err != nil || scheme != resource.Bearer || !protocol.HashMatches(r.tokenHash, token) {
		return protocol.InvalidToken.New("the registration access token is not this client's")
	}
	var secret string
	switch c.Request.Method {
	case http.MethodDelete:
		c.Status(http.StatusNoContent)
		return reg.deleteRegistration(ctx, r.id)
	case http.MethodPut:
		if secret, err = reg.updateRegistration(c.Request, &r); err != nil {
			return err
		}
	}
	c.JSON(http.StatusOK, reg.describeRegistration(r, secret, token))
	return nil
}

func (reg *Registry) updateRegistration(req *http.Request, r *registration) (newSecret string, err error) {
	asked, err := readRegistration(req)
	if err != nil {
		return "", err
	}
	if asked.ID != r.id || asked.Secret != "" && !protocol.HashMatches(r.secretHash, asked.Secret) {
		return "", protocol.InvalidMetadata.New("client_id must be sent, and neither it nor client_secret can be changed")
	}
	secret, encoded := r.apply(asked.metadata)
	_, err = reg.DB.Exec(req.Context(), `UPDATE oauth_clients SET metadata = ?, secret_hash = ? WHERE id = ?`, encoded, r.secretHash, r.id)
	return secret, err
}

// deleteRegistration also revokes the client's tokens (RFC 7592, section 2.3),
// each of which has the client's id in its lineage.
func (reg *Registry) deleteRegistration(ctx context.Context, id string) error {
	if err := reg.Store.Revoke(ctx, id); err != nil {
		return err
	}
	_, err := reg.DB.Exec(ctx, `DELETE FROM oauth_clients WHERE id = ?`, id)
	return err
}

func readRegistration(r *http.Request) (asked registrationReply, err error) {
	body, err := io.ReadAll(r.Body)
	if err != nil || json.Unmarshal(body, &asked) != nil {
		return asked, protocol.InvalidMetadata.New("the body must be a JSON object of client metadata, of at most %d bytes", protocol.MaxBody)
	}
	return asked, asked.normalize("client_secret_basic")
}

// apply sets the metadata, and makes a secret if that calls for one.
func (r *registration) apply(m metadata) (newSecret, encoded string) {
	r.metadata = m
	if !m.hasSecret() {
		r.secretHash = ""
	} else if r.secretHash == "" {
		newSecret = rand.Text() + rand.Text()
		r.secretHash = protocol.Digest(newSecret)
	}
	return newSecret, string(rawjson.Of(m))
}

func (reg *Registry) describeRegistration(r registration, secret, token string) registrationReply {
	reply := registrationReply{
		metadata: r.metadata, ID: r.id, IssuedAt: r.created / 1000,
		Secret: secret, Token: token, URI: reg.Issuer + "/register/" + r.id,
	}
	if secret != "" {
		reply.SecretExpires = new(int64) // Zero is never.
	}
	return reply
}
