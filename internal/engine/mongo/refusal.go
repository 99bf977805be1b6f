package mongo

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// MongoDB's error codes.
const (
	badValue             = 2
	failedToParse        = 9
	userNotFound         = 11
	unauthorized         = 13
	authenticationFailed = 18
	roleNotFound         = 31
	maxTimeExpired       = 50
	commandNotFound      = 59
	operationFailed      = 96
	notImplemented       = 238
	mixedSchema          = 408
	objectTooLarge       = 10334
	unknownField         = 40415
	roleExists           = 51002
	userExists           = 51003
)

var (
	// cursorLost are the codes of a reading that a change to its collection has ended.
	cursorLost = []int{
		26,  // NamespaceNotFound
		43,  // CursorNotFound
		136, // CappedPositionLost
		175, // QueryPlanKilled
		237, // CursorKilled
	}
	// notPrimary are the codes of a member that has lost an election.
	notPrimary = []int{
		189, 11602, // PrimarySteppedDown, InterruptedDueToReplStateChange
		10107, 13435, 13436, // NotWritablePrimary, NotPrimaryNoSecondaryOk, NotPrimaryOrSecondary
	}
	// serverTrouble are the codes that say nothing about the command, only about the server.
	serverTrouble = append([]int{
		6, 7, 89, // HostUnreachable, HostNotFound, NetworkTimeout
		91, 11600, // ShutdownInProgress, InterruptedAtShutdown
		14031, // OutOfDiskSpace
	}, notPrimary...)
	// unbuildable are the codes that blame a definition, or the documents that it is to cover.
	unbuildable = []int{
		badValue, failedToParse, notImplemented, unknownField,
		14, 72, 115, 224, // TypeMismatch, InvalidOptions, CommandNotSupported, QueryFeatureNotAllowed
		67, 85, 86, 197, // CannotCreateIndex, two kinds of conflict, InvalidIndexSpecificationOption
		171, 201, 11000, 17280, // CannotIndexParallelArrays, CannotBuildIndexKeys, DuplicateKey, KeyTooLong
		13026, 13027, 16755, 16766, 17261, 17262, // Values that a geospatial, hashed or text index cannot take
		161, 182, // IncompatibleCollationVersion, InvalidViewDefinition
		167, 168, 40324, // OptionNotSupportedOnView, InvalidPipelineOperator, an unknown stage
	}
)

func hasCode(err error, codes ...int) bool {
	failed, ok := errors.AsType[mongo.ServerError](err)
	return ok && slices.ContainsFunc(codes, failed.HasErrorCode)
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*engine.Refusal](refusal(err))
	return refused
}

// refusal turns the server's own errors into ones that the tenant may read.
func refusal(err error) error {
	refused, ok := errors.AsType[mongo.ServerError](err)
	if !ok || mongo.IsNetworkError(err) {
		return err
	}
	code := "none"
	if codes := refused.ErrorCodes(); len(codes) > 0 {
		code = strconv.Itoa(codes[0])
	}
	if hasCode(err, serverTrouble...) {
		return fmt.Errorf("MongoDB cannot serve, and answers with code %s", code)
	}
	return &engine.Refusal{Message: fmt.Sprintf("%.2000s", refused.Error()), Code: code}
}

// failureIn is refusal for an error that should name its collection, and say what became of that.
func failureIn(collection, outcome string, err error) error {
	refused, ok := errors.AsType[*engine.Refusal](refusal(err))
	if !ok {
		return refusal(err)
	}
	return fault.New(fault.Invalid, "The collection %.300s %s. MongoDB says: %s", collection, outcome, refused.Message).
		LoggedAs("a collection %s, with code %s", outcome, refused.Code)
}

// unreadable is the failure to decode or to spell what the server has sent. The driver's words quote the document.
func unreadable(err error) error {
	return fault.New(fault.Invalid, "A document cannot be written as JSON: %.500s", err).
		LoggedAs("a document cannot be written as JSON")
}
