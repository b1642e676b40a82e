package authserver

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
)

// userCodeLetters spell no words and are hard to confuse (RFC 8628, section 6.1).
const (
	userCodeLetters = "BCDFGHJKLMNPQRSTVWXZ"
	userCodeLength  = 8
)

// deviceRequest is stored twice: under the device code for the device's polls,
// and under the user code for the user's browser.
type deviceRequest struct {
	Consent consent
	Expires time.Time
}

// deviceAnswer waits for the device's next poll, under the consent's family.
type deviceAnswer struct {
	Consent consent
	Refusal *refusal
}

// deviceCode serves the device authorization endpoint (RFC 8628, section 3.1).
func (s *Server) deviceCode(c *gin.Context) error {
	if err := s.limit(c, "sign-ins", s.cfg.Limits.SignIns); err != nil {
		return err
	}
	f, err := s.readDeviceRequest(c.Request)
	if err != nil {
		return err
	}
	ctx, life := c.Request.Context(), s.cfg.Lifetimes.DeviceCode
	deviceCode, userCode := rand.Text(), newUserCode()
	request := deviceRequest{f.Consent, s.now().Add(life)}
	// The device's copy outlives the code, so that a late poll learns why.
	if err := s.put(ctx, "device", deviceCode, request, life+time.Hour); err != nil {
		return err
	}
	if err := s.put(ctx, "usercode", userCode, request, life); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{
		"device_code":               deviceCode,
		"user_code":                 userCode,
		"verification_uri":          s.main.url + "/device",
		"verification_uri_complete": s.main.url + "/device?user_code=" + userCode,
		"expires_in":                int(life.Seconds()),
		"interval":                  max(1, int(s.cfg.Lifetimes.DevicePoll.Seconds())),
	})
	return nil
}

func (s *Server) readDeviceRequest(r *http.Request) (*flow, error) {
	form, err := readForm(r)
	if err != nil {
		return nil, err
	}
	cl, err := s.authenticate(r, s.main, form)
	if err != nil {
		return nil, err
	}
	f := newFlow(cl, form)
	t, err := s.signInTarget(cl, form)
	f.aim(t)
	if err = cmp.Or(cl.checkGrant(grantDevice), err); err != nil {
		s.deniedSignIn(r.Context(), "device_code", f.Consent, err)
	}
	return f, err
}

func newUserCode() string {
	var code []byte
	for b := []byte{0}; len(code) < userCodeLength; {
		rand.Read(b)
		if i := int(b[0] % 32); i < len(userCodeLetters) { // Skipping the rest keeps the letters equally likely.
			code = append(code, userCodeLetters[i])
		}
	}
	return tidyUserCode(string(code))
}

// tidyUserCode forgives case, spaces and punctuation.
func tidyUserCode(typed string) string {
	code := strings.Map(func(r rune) rune {
		if r < 'A' || r > 'Z' {
			return -1
		}
		return r
	}, strings.ToUpper(typed))
	if len(code) != userCodeLength {
		return code
	}
	return code[:userCodeLength/2] + "-" + code[userCodeLength/2:]
}

// devicePage asks for the user code. A link only fills it in, so that following
// one starts nothing.
func (s *Server) devicePage(c *gin.Context) error {
	if err := c.Request.ParseForm(); err != nil {
		return refuse(invalidRequest, "the form cannot be read")
	}
	params := c.Request.Form
	code, hinted := tidyUserCode(params.Get("user_code")), s.mock && params.Get("login_hint") != ""
	if c.Request.Method == http.MethodGet && (!hinted || code == "") {
		s.render(c, http.StatusOK, "device", gin.H{"Code": code})
		return nil
	}
	if err := s.limit(c, "codes", s.cfg.Limits.CodeGuesses); err != nil {
		return err
	}
	var request deviceRequest
	if found, err := s.get(c.Request.Context(), "usercode", code, &request); err != nil {
		return err
	} else if !found || s.resources[request.Consent.Resource] == nil {
		s.render(c, http.StatusBadRequest, "device", gin.H{"Code": code, "Wrong": true})
		return nil
	}
	return s.startFlow(c, &flow{Consent: request.Consent, UserCode: code}, params)
}

// answerDevice leaves a flow's outcome for the device. The first answer counts.
func (s *Server) answerDevice(c *gin.Context, f *flow, refused *refusal) error {
	ctx := c.Request.Context()
	var request deviceRequest
	if found, err := s.take(ctx, "usercode", f.UserCode, &request); err != nil {
		return err
	} else if !found || request.Consent.Family != f.Consent.Family {
		return refuse(expiredToken, "the code has expired or has already been used")
	}
	if err := s.put(ctx, "answer", f.Consent.Family, deviceAnswer{f.Consent, refused}, s.cfg.Lifetimes.DeviceCode); err != nil {
		return err
	}
	s.render(c, http.StatusOK, "connected", gin.H{"User": f.Consent.Account.Username, "Refusal": refused})
	return nil
}
