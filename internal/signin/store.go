package signin

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/deputy/identity"
)

// refreshAhead leaves a token enough life for the turn that it starts.
const refreshAhead = 2 * time.Minute

// ErrSignedOut means that there is no sign-in, or that it has ended.
var ErrSignedOut = errors.New("you are not signed in: run `deputy login`")

// Store keeps a sign-in for each chat API, in files that only the user can read.
type Store struct {
	// Dir is deputy/logins in the user's config folder by default.
	Dir string
}

// saved is a file of the store. Its tokens are strings, since they are there to
// be written out.
type saved struct {
	URL      string    `json:"url"`
	Issuer   string    `json:"issuer"`
	Client   string    `json:"client_id"`
	Resource string    `json:"resource"`
	Access   string    `json:"access_token"`
	Refresh  string    `json:"refresh_token"`
	Expiry   time.Time `json:"expiry"`
}

// Token is [Store.Token] in the default store.
func Token(ctx context.Context, chatURL string) (identity.Secret, error) {
	return Store{}.Token(ctx, chatURL)
}

// Token returns an access token for a chat API, refreshed if need be. Call it
// for each request: another terminal may have refreshed the sign-in meanwhile.
func (s Store) Token(ctx context.Context, chatURL string) (identity.Secret, error) {
	login, err := s.read(chatURL)
	if err != nil {
		return "", err
	}
	left := time.Until(login.Expiry)
	if left > refreshAhead || login.Refresh == "" && (left > 0 || login.Expiry.IsZero()) {
		return identity.Secret(login.Access), nil
	}
	// An interrupt must not drop the reply: the old refresh token is spent by then.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), web.Timeout)
	defer cancel()
	if err := login.refresh(ctx); err != nil {
		return "", err
	}
	return identity.Secret(login.Access), s.write(login)
}

// Logout forgets a sign-in, even if the provider cannot be told to revoke it.
func (s Store) Logout(ctx context.Context, chatURL string) error {
	login, err := s.read(chatURL)
	if err != nil {
		return err
	}
	path, err := s.path(chatURL)
	if err != nil {
		return err
	}
	if err := os.Remove(path); err != nil || login.Refresh == "" {
		return err
	}
	client, err := login.client()
	if err == nil {
		err = client.Revoke(ctx, identity.Secret(login.Refresh), "refresh_token")
	}
	if err != nil {
		return fmt.Errorf("the sign-in is removed from this machine, but the provider did not revoke it: %w", err)
	}
	return nil
}

func (s Store) path(chatURL string) (string, error) {
	if s.Dir == "" {
		config, err := os.UserConfigDir()
		if err != nil {
			return "", fmt.Errorf("find a folder for the sign-in: %w", err)
		}
		s.Dir = filepath.Join(config, "deputy", "logins")
	}
	sum := sha256.Sum256([]byte(strings.TrimRight(chatURL, "/")))
	return filepath.Join(s.Dir, fmt.Sprintf("%x.json", sum[:16])), nil
}

func (s Store) read(chatURL string) (login saved, err error) {
	path, err := s.path(chatURL)
	if err != nil {
		return login, ErrSignedOut // With no home folder, nothing was saved.
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return login, ErrSignedOut
	} else if err != nil {
		return login, err
	}
	if json.Unmarshal(data, &login) != nil {
		return login, fmt.Errorf("%w (%s is damaged)", ErrSignedOut, path)
	}
	return login, nil
}

// write replaces the file in one step, so a reader never sees half of it.
func (s Store) write(login saved) error {
	path, err := s.path(login.URL)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), "*.tmp") // Its mode is 0600.
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(json.NewEncoder(file).Encode(login), file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("save the sign-in: %w", err)
	}
	return os.Rename(file.Name(), path)
}
