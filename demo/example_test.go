package demo_test

import (
	"fmt"
	"io/fs"

	"example.com/deputy/demo"
)

func Example() {
	fmt.Println(fs.Glob(demo.Files, "helpdesk/*"))
	// Output: [helpdesk/chatapi.yaml helpdesk/idp.yaml] <nil>
}
