package frontend_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"

	"example.com/deputy/frontend"
)

func ExampleHandler() {
	mux := http.NewServeMux()
	mux.Handle("/", frontend.Handler())

	w := httptest.NewRecorder()
	mux.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/compare", nil))
	fmt.Println(w.Code, w.Header().Get("Content-Type"))
	// Output: 200 text/html; charset=utf-8
}
