package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const nginxMain = `daemon off;
master_process off;
pid nginx.pid;
error_log stderr notice;
events { worker_connections 4096; }
http {
	client_body_temp_path body;
	proxy_temp_path proxy;
	fastcgi_temp_path fastcgi;
	uwsgi_temp_path uwsgi;
	scgi_temp_path scgi;
	%s
}`

// Nginx runs deploy/nginx.conf on a loopback port in front of two replicas,
// each a host and port. Only the file's addresses and log path are changed.
func Nginx(t testing.TB, port int, first, second string) *Service {
	t.Helper()
	shipped, err := os.ReadFile(filepath.Join(Root(), "deploy", "nginx.conf"))
	Must(t, err)
	site := string(shipped)
	for from, to := range map[string]string{
		"listen 8080;": fmt.Sprintf("listen 127.0.0.1:%d;", port), "chatapi-1:8000": first, "chatapi-2:8000": second, "/var/log/nginx/": "",
	} {
		if !strings.Contains(site, from) {
			t.Fatalf("deploy/nginx.conf no longer has %q", from)
		}
		site = strings.ReplaceAll(site, from, to)
	}
	return NginxSite(t, port, site)
}

// NginxSite runs any contents of an http block, which listen on a loopback port.
func NginxSite(t testing.TB, port int, site string) *Service {
	t.Helper()
	program, s := Program(t, "nginx"), newService(t, "event method", "KILL")
	s.URL = fmt.Sprintf("http://127.0.0.1:%d", port)
	s.command = func(int) []string { return []string{program, "-p", s.folder, "-e", "stderr", "-c", "nginx.conf"} }
	s.writeFile(t, "nginx.conf", fmt.Sprintf(nginxMain, site))
	s.Start(t)
	return s
}
