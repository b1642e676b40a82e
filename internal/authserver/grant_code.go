package authserver

import (
	"context"
	"crypto/rand"
	"regexp"
)

// RFC 7636, sections 4.1 and 4.2.
var (
	codeVerifier  = regexp.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`)
	codeChallenge = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)
)

// codeRecord is what an authorization code stands for.
type codeRecord struct {
	Consent consent
	Return  codeReturn
}

// spentCode remembers which sign-in a used code began.
type spentCode struct{ Family, Challenge string }

func (s *Server) newCode(ctx context.Context, record codeRecord) (string, error) {
	code := rand.Text()
	return code, s.put(ctx, "code", code, record, s.cfg.Lifetimes.Code)
}

// redeemCode is the authorization code grant (RFC 6749, section 4.1.3).
func (s *Server) redeemCode(ctx context.Context, req *tokenRequest) (*tokenResponse, error) {
	code, verifier := req.form.Get("code"), req.form.Get("code_verifier")
	if code == "" {
		return nil, refuse(invalidRequest, "code is required")
	}
	var record codeRecord
	if found, err := s.take(ctx, "code", code, &record); err != nil {
		return nil, err
	} else if !found {
		return nil, s.refuseCode(ctx, code, verifier)
	}
	req.event.about(record.Consent)

	back := record.Return
	switch uri := req.form.Get("redirect_uri"); {
	case record.Consent.ClientID != req.client.id:
		return nil, refuse(invalidGrant, "the code was issued to another client")
	case uri != "" && uri != back.URI: // PKCE has made it optional (OAuth 2.1, section 10.2).
		return nil, refuse(invalidGrant, "redirect_uri is not the one that the code was sent to")
	case !codeVerifier.MatchString(verifier):
		return nil, refuse(invalidGrant, "code_verifier must be 43 to 128 letters, digits or -._~")
	case !hashMatches(back.Challenge, verifier):
		return nil, refuse(invalidGrant, "code_verifier does not match the code's challenge")
	case back.Thumbprint != "" && back.Thumbprint != req.thumbprint:
		return nil, refuse(invalidGrant, "the code is bound to another DPoP key")
	}
	if err := s.put(ctx, "spent", code, spentCode{record.Consent.Family, back.Challenge}, s.cfg.Lifetimes.Code); err != nil {
		return nil, err
	}
	return s.beginSignIn(ctx, req, record.Consent, back.Nonce)
}

// refuseCode also ends the sign-in that a used code began (RFC 6749, section
// 4.1.2). It takes the verifier to do that, or anyone who found an old code in
// a browser's history could sign its user out.
func (s *Server) refuseCode(ctx context.Context, code, verifier string) error {
	var spent spentCode
	found, err := s.get(ctx, "spent", code, &spent)
	if found && err == nil && hashMatches(spent.Challenge, verifier) {
		err = s.endFamily(ctx, spent.Family)
	}
	if err != nil {
		return err
	}
	return refuse(invalidGrant, "the code is unknown, expired or already used")
}
