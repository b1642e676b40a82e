package mcpclient

import (
	"github.com/mark3labs/mcp-go/mcp"
	"github.com/tidwall/gjson"

	"example.com/deputy/internal/mcp/rawjson"
	"example.com/deputy/orchestrator"
)

// The further ways in which a call of an outside client can end.
const (
	// CallPending is a call that goes on at the server.
	CallPending orchestrator.CallStatus = "pending"
	// CallInputRequired is a round of a call that ended in a request for input.
	CallInputRequired orchestrator.CallStatus = "input_required"
	// CallCancelled is a task that was cancelled.
	CallCancelled orchestrator.CallStatus = "cancelled"
)

const needsInput = "The server asked for input before going on."

// Outcome says what the result of a tools/call means, without decoding its
// content. Any Reason is Deputy's own words.
func Outcome(result rawjson.Object) orchestrator.Result {
	outcome := orchestrator.Result{Status: orchestrator.CallOK, Raw: result.Bytes()}
	switch isError := string(result.Get("isError")) == "true"; {
	case isError && gjson.GetBytes(result.Get("_meta"), metaDenied).Type == gjson.True:
		outcome.Status = orchestrator.CallDenied
	case isError:
		outcome.Status = orchestrator.CallError
	case wantsInput(result):
		outcome.Status, outcome.Reason = CallInputRequired, needsInput
	case NewTask(result).IsObject():
		outcome.Status, outcome.Reason = CallPending, "The call goes on as a task."
	}
	return outcome
}

func wantsInput(result rawjson.Object) bool {
	return rawjson.Text(result.Get("resultType")) == string(mcp.ResultTypeInputRequired)
}

// NewTask returns the task that a call became, or what is no object. Revision
// 2025-11-25 nests it in the result, and the later extension does not.
func NewTask(result rawjson.Object) rawjson.Object {
	if rawjson.Text(result.Get("resultType")) == "task" {
		return result
	}
	if task := rawjson.Split(result.Get("task")); task.Get("taskId") != nil {
		return task
	}
	return rawjson.Object{}
}
