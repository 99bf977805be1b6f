package cubbytest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/cubbydb/cubby/web/apidocs"
)

// Spec is the OpenAPI document, made strict: a field that it does not name is an error.
var Spec = sync.OnceValue(func() *openapi3.T {
	spec := must(openapi3.NewLoader().LoadFromData(apidocs.Spec))
	if err := spec.Validate(context.Background()); err != nil {
		panic(err)
	}
	for _, path := range spec.Paths.Map() {
		for _, operation := range path.Operations() {
			for _, response := range operation.Responses.Map() {
				for _, content := range response.Value.Content {
					closeObjects(content.Schema)
				}
			}
		}
	}
	return spec
})

var router = sync.OnceValue(func() routers.Router { return must(legacy.NewRouter(Spec())) })

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// closeObjects forbids unnamed fields in every object, at any depth, that names some.
func closeObjects(schema *openapi3.SchemaRef) {
	if schema == nil {
		return
	}
	for _, property := range schema.Value.Properties {
		schema.Value.AdditionalProperties.Has = new(false)
		closeObjects(property)
	}
	for _, part := range append(openapi3.SchemaRefs{schema.Value.Items}, schema.Value.AllOf...) {
		closeObjects(part)
	}
}

// checkSchema panics if an answer is not as the OpenAPI document says, so that no test can overlook it.
func checkSchema(req *http.Request, answer Response) {
	relative := *req
	relative.URL = req.URL.JoinPath()
	relative.URL.Scheme, relative.URL.Host = "", ""
	route, _, err := router().FindRoute(&relative)
	if err != nil {
		return // This is a page, or no route at all. Another test finds the routes that the document lacks.
	}
	response := route.Operation.Responses.Status(answer.Status)
	if response == nil {
		response = route.Operation.Responses.Default()
	}
	if err := checkBody(response.Value, answer); err != nil {
		panic(fmt.Sprintf("%s %s answered %d against its schema: %.600s", req.Method, route.Path, answer.Status, err))
	}
}

func checkBody(documented *openapi3.Response, answer Response) error {
	if answer.Body == "" && len(documented.Content) == 0 {
		return nil
	}
	mediaType, _, _ := strings.Cut(answer.Header.Get("Content-Type"), ";")
	content := documented.Content.Get(mediaType)
	if content == nil {
		return fmt.Errorf("its type is %q", mediaType)
	}
	if mediaType != "application/json" {
		return nil
	}
	var body any
	if err := json.Unmarshal([]byte(answer.Body), &body); err != nil {
		return err
	}
	return content.Schema.Value.VisitJSON(body)
}
