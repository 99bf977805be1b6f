openapi: 3.0.3
info:
  title: Cubby
  version: v1
  description: |
    MariaDB, PostgreSQL and MongoDB databases in one curl. Routes under `/db` take an API key, those under `/database` the dashboard's
    cookie, and the rest Basic auth, a login token or a key with the `access` scope. Later releases may add fields to any answer.
  license: {name: MIT}
servers:
  - url: /api/v1
security: [{bearer: []}, {basic: []}]
paths:
  /db/databases:
    get:
      tags: [By key]
      summary: List databases
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [databases]
                    properties:
                      databases: {type: array, items: {$ref: "#/components/schemas/Database"}}
        default: {$ref: "#/components/responses/Refusal"}
    post: &createDatabase
      tags: [By key]
      summary: "Create, clone or restore a database"
      security: [{bearer: []}, {keyHeader: []}]
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                engine: {$ref: "#/components/schemas/Engine"}
                projectId: {type: string, format: ulid}
                collation: {type: string, maxLength: 64, description: "A MariaDB collation, or an ICU locale on PostgreSQL. A copy has its source's"}
                ttlSeconds: {type: integer, description: Makes a scratch database}
                cloneOf: {type: string, format: ulid}
                fromBackup: {type: string, format: ulid}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/RevealedDatabase"
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &reveal
      tags: [By key]
      summary: Reveal the password
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/RevealedDatabase"
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/rotate:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: &rotate
      tags: [By key]
      summary: "Set a new password, and end the old one's connections"
      description: "A database that is missing from its server is 409 and keeps its password, unless force is set."
      parameters:
        - {name: force, in: query, schema: {type: boolean}}
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/RevealedDatabase"
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/backups:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &listBackups
      tags: [By key]
      summary: List backups
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [backups]
                    properties:
                      backups: {type: array, items: {$ref: "#/components/schemas/Backup"}}
        default: {$ref: "#/components/responses/Refusal"}
    post: &backUp
      tags: [By key]
      summary: Start a backup
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "202":
          description: Queued
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [operationId, backupId]
                    properties:
                      operationId: {type: string, format: ulid}
                      backupId: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /db/backups/{id}/download:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &download
      tags: [By key]
      summary: Download a backup
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content: {application/gzip: {schema: {type: string, format: binary}}}
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/restore:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: &restore
      tags: [By key]
      summary: "Replace a database's contents with a verified backup's"
      description: |
        The id, the names, the password and the grants stay. The backup is proved again before anything is wiped. Then the database
        is locked, and what it holds is kept as a `manual` backup. If that cannot be proved, the operation fails and changes nothing.
      security: [{bearer: []}, {keyHeader: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [backupId]
              properties:
                backupId: {type: string, format: ulid, description: "Of any of your databases on the same engine"}
                discardCurrent: {type: boolean, description: "Makes no backup of the present contents, which are lost for good. By cookie only"}
      responses:
        "202": &queued
          description: Queued
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [operationId]
                    properties:
                      operationId: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/imports:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: &import
      tags: [By key]
      summary: Import a dump
      security: [{bearer: []}, {keyHeader: []}]
      parameters:
        - {name: collection, in: query, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          multipart/form-data: {schema: {type: object, properties: {dump: {type: string, format: binary}}}}
      responses:
        "202": *queued
        default: {$ref: "#/components/responses/Refusal"}
  /db/operations/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &operation
      tags: [By key]
      summary: Follow long work
      security: [{bearer: []}, {keyHeader: []}]
      responses: &operationResponses
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Operation"
        default: {$ref: "#/components/responses/Refusal"}
  /db/operations/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: &cancel
      tags: [By key]
      summary: Cancel long work
      description: |
        Answers at once, with the operation as it is. That is then undone, and ends as `failed`. It is 409 for work that is done or
        can no longer be undone, and for a deleted database's last backup.
      security: [{bearer: []}, {keyHeader: []}]
      responses: *operationResponses
  /db/databases/{id}/extensions:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &listExtensions
      tags: [By key]
      summary: List the extensions that a PostgreSQL database has, or can be given
      description: Trusted extensions, which `CREATE EXTENSION` adds without help, are listed only if the operator names them.
      security: [{bearer: []}, {keyHeader: []}]
      responses: &extensions
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [extensions]
                    properties:
                      extensions: {type: array, items: {$ref: "#/components/schemas/Extension"}}
        default: {$ref: "#/components/responses/Refusal"}
    post: &addExtension
      tags: [By key]
      summary: Add an extension
      description: |
        It answers with the list once the extension is installed, at once if it already is, and ends no connection.
        400 for one that is not allowed; 409 for one that the server cannot give, or whose names are taken,
        and while the account is adding another.
      security: [{bearer: []}, {keyHeader: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string, maxLength: 63, example: postgis}
      responses: *extensions
  /db/databases/{id}/collections:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: &collections
      tags: [By key]
      summary: "List a Mongo database's collections"
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [collections]
                    properties:
                      collections: {type: array, items: {$ref: "#/components/schemas/Collection"}}
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/collections/{name}/documents:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/name"}]
    get: &listDocuments
      tags: [By key]
      summary: List documents
      security: [{bearer: []}, {keyHeader: []}]
      parameters:
        - $ref: "#/components/parameters/limit"
        - {name: cursor, in: query, schema: {type: string}}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [documents, nextCursor]
                    properties:
                      documents: {type: array, items: {type: object}}
                      nextCursor: {type: string, nullable: true}
        default: {$ref: "#/components/responses/Refusal"}
    post: &insertDocument
      tags: [By key]
      summary: Insert a document
      security: [{bearer: []}, {keyHeader: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [data]
              properties:
                data: {type: object}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [document]
                    properties:
                      document: {type: object}
        default: {$ref: "#/components/responses/Refusal"}
  /db/databases/{id}/collections/{name}/documents/{docId}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/name"}, {$ref: "#/components/parameters/docId"}]
    get: &getDocument
      tags: [By key]
      summary: Read a document
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [document]
                    properties:
                      document: {type: object}
        default: {$ref: "#/components/responses/Refusal"}
    patch: &updateDocument
      tags: [By key]
      summary: Set fields of a document
      security: [{bearer: []}, {keyHeader: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [data]
              properties:
                data: {type: object}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [document]
                    properties:
                      document: {type: object}
        default: {$ref: "#/components/responses/Refusal"}
    delete: &deleteDocument
      tags: [By key]
      summary: Delete a document
      security: [{bearer: []}, {keyHeader: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [document]
                    properties:
                      document: {type: object}
        default: {$ref: "#/components/responses/Refusal"}
  /database/databases:
    post: {<<: *createDatabase, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *reveal, tags: [By cookie], security: [{cookie: []}]}
    delete:
      tags: [By cookie]
      summary: "Delete a database, after a last backup unless erase is set"
      security: [{cookie: []}]
      parameters:
        - {name: erase, in: query, schema: {type: boolean}}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [id]
                    properties:
                      id: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /database/databases/{id}/rotate:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: {<<: *rotate, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/start-empty:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      tags: [By cookie]
      summary: "Make a missing database again, empty, with the same names and password"
      description: "It never removes anything: a database that is on its server is 409."
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Database"
        default: {$ref: "#/components/responses/Refusal"}
  /database/databases/{id}/backups:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *listBackups, tags: [By cookie], security: [{cookie: []}]}
    post: {<<: *backUp, tags: [By cookie], security: [{cookie: []}]}
  /database/backups/{id}/download:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *download, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/restore:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: {<<: *restore, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/imports:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: {<<: *import, tags: [By cookie], security: [{cookie: []}]}
  /database/operations/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *operation, tags: [By cookie], security: [{cookie: []}]}
  /database/operations/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}]
    post: {<<: *cancel, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/extensions:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *listExtensions, tags: [By cookie], security: [{cookie: []}]}
    post: {<<: *addExtension, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/collections:
    parameters: [{$ref: "#/components/parameters/id"}]
    get: {<<: *collections, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/collections/{name}/documents:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/name"}]
    get: {<<: *listDocuments, tags: [By cookie], security: [{cookie: []}]}
    post: {<<: *insertDocument, tags: [By cookie], security: [{cookie: []}]}
  /database/databases/{id}/collections/{name}/documents/{docId}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/name"}, {$ref: "#/components/parameters/docId"}]
    get: {<<: *getDocument, tags: [By cookie], security: [{cookie: []}]}
    patch: {<<: *updateDocument, tags: [By cookie], security: [{cookie: []}]}
    delete: {<<: *deleteDocument, tags: [By cookie], security: [{cookie: []}]}
  /database/usage:
    get:
      tags: [By cookie]
      summary: "Tier, credits, limits and databases"
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Usage"
        default: {$ref: "#/components/responses/Refusal"}
  /database/deleted:
    get:
      tags: [By cookie]
      summary: List recently deleted databases
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [databases]
                    properties:
                      databases: {type: array, items: {$ref: "#/components/schemas/DeletedDatabase"}}
        default: {$ref: "#/components/responses/Refusal"}
  /database/backups/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    delete:
      tags: [By cookie]
      summary: Erase a backup
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [id]
                    properties:
                      id: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /database/keys:
    get:
      tags: [By cookie]
      summary: List keys
      security: [{cookie: []}]
      parameters:
        - {name: projectId, in: query, schema: {type: string, format: ulid}}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [limit, keys]
                    properties:
                      limit: {type: integer}
                      keys: {type: array, items: {$ref: "#/components/schemas/Key"}}
        default: {$ref: "#/components/responses/Refusal"}
    post:
      tags: [By cookie]
      summary: Create a key
      security: [{cookie: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                label: {type: string}
                scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
                projectId: {type: string, format: ulid}
                expiresAt: {type: string, format: date-time}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Key"
        default: {$ref: "#/components/responses/Refusal"}
  /database/keys/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      tags: [By cookie]
      summary: "Rename, disable or re-scope a key"
      security: [{cookie: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                label: {type: string}
                disabled: {type: boolean}
                scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Key"
        default: {$ref: "#/components/responses/Refusal"}
    delete:
      tags: [By cookie]
      summary: Delete a key
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [id]
                    properties:
                      id: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /database/keys/{id}/rotate:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      tags: [By cookie]
      summary: "Replace a key's value"
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Key"
        default: {$ref: "#/components/responses/Refusal"}
  /database/packs:
    get:
      tags: [By cookie]
      summary: List packs on sale
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [credits, packs]
                    properties:
                      credits: {type: integer, format: int64}
                      packs: {type: array, items: {$ref: "#/components/schemas/Pack"}}
        default: {$ref: "#/components/responses/Refusal"}
  /database/purchases/trade:
    post:
      tags: [By cookie]
      summary: Trade credits for a pack
      security: [{cookie: []}]
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [packId]
              properties:
                packId: {type: string}
                quantity: {type: integer}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Usage"
        default: {$ref: "#/components/responses/Refusal"}
  /database/projects:
    get:
      tags: [By cookie]
      summary: List projects
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [projects]
                    properties:
                      projects: {type: array, items: {$ref: "#/components/schemas/Project"}}
        default: {$ref: "#/components/responses/Refusal"}
    post:
      tags: [By cookie]
      summary: Create a project
      security: [{cookie: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Project"
        default: {$ref: "#/components/responses/Refusal"}
  /database/projects/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    patch:
      tags: [By cookie]
      summary: Rename a project
      security: [{cookie: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    $ref: "#/components/schemas/Project"
        default: {$ref: "#/components/responses/Refusal"}
    delete:
      tags: [By cookie]
      summary: Delete an empty project
      security: [{cookie: []}]
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [ok, data]
                properties:
                  ok: {type: boolean}
                  data:
                    type: object
                    required: [id]
                    properties:
                      id: {type: string, format: ulid}
        default: {$ref: "#/components/responses/Refusal"}
  /health:
    get:
      tags: [Status]
      summary: The state of the store and each engine
      security: []
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
        "503":
          description: The store does not answer
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
        default: {$ref: "#/components/responses/Error"}
  /version:
    get:
      tags: [Status]
      summary: The build
      security: []
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [api_version, build_version, build_commit, build_time]
                properties:
                  api_version: {type: string}
                  build_version: {type: string}
                  build_commit: {type: string}
                  build_time: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /auth/login:
    post:
      tags: [Logins]
      summary: Log in for an hour
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [username, password]
              properties:
                username: {type: string}
                password: {type: string, format: password}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [token, expires_at, user]
                properties:
                  token: {type: string}
                  expires_at: {type: string, format: date-time}
                  user: {$ref: "#/components/schemas/User"}
        default: {$ref: "#/components/responses/Error"}
  /auth/logout:
    post:
      tags: [Logins]
      summary: End this login
      responses:
        "204":
          description: Done
        default: {$ref: "#/components/responses/Error"}
  /auth/me:
    get:
      tags: [Logins]
      summary: The caller
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
        default: {$ref: "#/components/responses/Error"}
  /auth/password:
    put:
      tags: [Logins]
      summary: Change a password without logging in
      security: []
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordChange"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /users:
    get:
      tags: [Users]
      summary: List users
      parameters:
        - {name: search, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [users]
                properties:
                  users: {type: array, items: {$ref: "#/components/schemas/User"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Users]
      summary: Create a user
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [username, password]
              properties:
                username: {type: string}
                password: {type: string, format: password}
                roles: {type: array, items: {$ref: "#/components/schemas/Role"}}
                tier: {$ref: "#/components/schemas/Tier"}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
        default: {$ref: "#/components/responses/Error"}
  /users/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Users]
      summary: Read a user
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
        default: {$ref: "#/components/responses/Error"}
    put:
      tags: [Users]
      summary: Change or suspend a user
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                password: {type: string, format: password}
                roles: {type: array, items: {$ref: "#/components/schemas/Role"}}
                tier: {$ref: "#/components/schemas/Tier"}
                suspended: {type: boolean}
                database_app: {type: boolean}
                rate_limit_exempt: {type: boolean}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Users]
      summary: Delete a user who owns no database
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /users/{id}/password:
    parameters: [{$ref: "#/components/parameters/id"}]
    put:
      tags: [Users]
      summary: "Change a user's password"
      security: [{}, {bearer: []}, {basic: []}]
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PasswordChange"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /users/{id}/credits:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      tags: [Users]
      summary: Add or take credits
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [amount]
              properties:
                amount: {type: integer, format: int64}
                note: {type: string}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
        default: {$ref: "#/components/responses/Error"}
  /keys:
    get:
      tags: [Keys]
      summary: List keys
      parameters:
        - {name: user_id, in: query, schema: {type: string, format: uuid}}
        - {name: project_id, in: query, schema: {type: string, format: uuid}}
        - {name: include_all, in: query, schema: {type: boolean}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys: {type: array, items: {$ref: "#/components/schemas/AccessKey"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Keys]
      summary: Create a key
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
                project_id: {type: string, format: uuid}
                expires_at: {type: string, format: date-time}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AccessKey"
        default: {$ref: "#/components/responses/Error"}
  /keys/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Keys]
      summary: Read a key
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AccessKey"
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Keys]
      summary: Revoke a key for good
      responses:
        "204":
          description: Done
        default: {$ref: "#/components/responses/Error"}
  /databases:
    get:
      tags: [Sharing]
      summary: List databases of both kinds
      parameters:
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [databases]
                properties:
                  databases: {type: array, items: {$ref: "#/components/schemas/SharedDatabase"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Sharing]
      summary: Register an outside database
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Registration"
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SharedDatabase"
        default: {$ref: "#/components/responses/Error"}
  /databases/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Sharing]
      summary: Read a database
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SharedDatabase"
        default: {$ref: "#/components/responses/Error"}
    put:
      tags: [Sharing]
      summary: Change a registered database
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Registration"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SharedDatabase"
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Sharing]
      summary: Forget a registered database
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /grants:
    get:
      tags: [Sharing]
      summary: List grants
      parameters:
        - {name: user_id, in: query, schema: {type: string, format: uuid}}
        - {name: database_id, in: query, schema: {type: string, format: uuid}}
        - {name: active_only, in: query, schema: {type: boolean}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [grants]
                properties:
                  grants: {type: array, items: {$ref: "#/components/schemas/Grant"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Sharing]
      summary: Share a database
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [database_id, access_level, expires_at]
              properties:
                user_id: {type: string, format: uuid}
                username: {type: string, description: Instead of user_id}
                database_id: {type: string, format: uuid}
                access_level: {type: string, enum: [read, write]}
                starts_at: {type: string, format: date-time}
                expires_at: {type: string, format: date-time}
                max_query_counts: {type: integer, format: int64}
                max_bytes_transferred: {type: integer, format: int64}
                capture_rows: {type: boolean}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Grant"
        default: {$ref: "#/components/responses/Error"}
  /grants/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Sharing]
      summary: Read a grant
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Grant"
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Sharing]
      summary: Revoke a grant
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /grants/{id}/credentials:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Sharing]
      summary: "The grantee's login at the gateway"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [username, password, connection_string]
                properties:
                  username: {type: string}
                  password: {type: string}
                  connection_string: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /connections:
    get:
      tags: [Logs]
      summary: "List the gateway's connections"
      parameters:
        - {name: user_id, in: query, schema: {type: string, format: uuid}}
        - {name: database_id, in: query, schema: {type: string, format: uuid}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [connections]
                properties:
                  connections: {type: array, items: {$ref: "#/components/schemas/Connection"}}
        default: {$ref: "#/components/responses/Error"}
  /queries:
    get:
      tags: [Logs]
      summary: List queries
      parameters:
        - {name: user_id, in: query, schema: {type: string, format: uuid}}
        - {name: database_id, in: query, schema: {type: string, format: uuid}}
        - {name: connection_id, in: query, schema: {type: string, format: uuid}}
        - {name: start_time, in: query, schema: {type: string, format: date-time}}
        - {name: end_time, in: query, schema: {type: string, format: date-time}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [queries]
                properties:
                  queries: {type: array, items: {$ref: "#/components/schemas/Query"}}
        default: {$ref: "#/components/responses/Error"}
  /queries/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Logs]
      summary: Read a query
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Query"
        default: {$ref: "#/components/responses/Error"}
  /queries/{id}/rows:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Logs]
      summary: "A query's captured rows"
      parameters:
        - {name: cursor, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [rows, next_cursor, has_more, total_rows]
                properties:
                  rows: {type: array, items: {$ref: "#/components/schemas/Row"}}
                  next_cursor: {type: string, nullable: true}
                  has_more: {type: boolean}
                  total_rows: {type: integer}
        default: {$ref: "#/components/responses/Error"}
  /audit:
    get:
      tags: [Logs]
      summary: List audit events
      parameters:
        - {name: event_type, in: query, schema: {type: string}}
        - {name: user_id, in: query, schema: {type: string, format: uuid}}
        - {name: performed_by, in: query, schema: {type: string, format: uuid}}
        - {name: start_time, in: query, schema: {type: string, format: date-time}}
        - {name: end_time, in: query, schema: {type: string, format: date-time}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/offset"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [audit_events]
                properties:
                  audit_events: {type: array, items: {$ref: "#/components/schemas/AuditEvent"}}
        default: {$ref: "#/components/responses/Error"}
  /overview:
    get:
      tags: [Status]
      summary: "What needs an admin, what room is left, and what is at work"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Overview"
        default: {$ref: "#/components/responses/Error"}
  /servers:
    get:
      tags: [Servers]
      summary: List engine servers
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                type: object
                required: [servers]
                properties:
                  servers: {type: array, items: {$ref: "#/components/schemas/Server"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      tags: [Servers]
      summary: Check, try and add a server
      description: A server that does not keep the trial's tenants apart is refused with 400. Any other failure is in `trial`.
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ServerChange"
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Server"
        default: {$ref: "#/components/responses/Error"}
  /servers/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      tags: [Servers]
      summary: Read a server
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Server"
        default: {$ref: "#/components/responses/Error"}
    put:
      tags: [Servers]
      summary: Change or drain a server
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ServerChange"
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Server"
        default: {$ref: "#/components/responses/Error"}
    delete:
      tags: [Servers]
      summary: "Remove an empty server, or forget a dead one"
      parameters:
        - {name: forget, in: query, schema: {type: boolean}}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
        default: {$ref: "#/components/responses/Error"}
  /servers/{id}/trial:
    parameters: [{$ref: "#/components/parameters/id"}]
    post:
      tags: [Servers]
      summary: Take two throwaway tenants through their whole life on a server
      description: It answers when the trial is over, with 200 whether or not the server passed.
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Server"
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: "An API key, or on the access API a login token"}
    keyHeader: {type: apiKey, in: header, name: X-API-Key}
    basic: {type: http, scheme: basic}
    cookie: {type: apiKey, in: cookie, name: cubby_session, description: Set by logging in}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}, description: A ULID or a UUID}
    name: {name: name, in: path, required: true, schema: {type: string}}
    docId: {name: docId, in: path, required: true, schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: integer, default: 100, maximum: 1000}}
    offset: {name: offset, in: query, schema: {type: integer, minimum: 0}}
    idempotencyKey: {name: Idempotency-Key, in: header, schema: {type: string, maxLength: 255}, description: A retry within a day makes nothing new}
  responses:
    Refusal:
      description: A failure of the database API
      content:
        application/json:
          schema:
            type: object
            required: [ok, error]
            properties:
              ok: {type: boolean}
              error: {type: string}
              code:
                type: string
                description: |
                  Names the failure for programs. `DISK_LOW` is the 503 that a create, a backup, an import, a restore and a
                  write of a document get while there is too little free disk space. Nothing was changed, so try again later.
    Error:
      description: A failure of the access API
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: {type: string}
              message: {type: string}
              code: {type: string}
              retry_after: {type: integer}
  schemas:
    Engine: {type: string, enum: [mariadb, postgres, mongo]}
    Tier: {type: string, enum: [free, premium]}
    Role: {type: string, enum: [admin, viewer, connector]}
    Scope: {type: string, enum: ["databases:read", "databases:write", "databases:delete", access, "keys:manage"]}
    Progress: {type: string, enum: [queued, running, done, failed]}
    Notes: {type: array, items: {type: string}, description: What was skipped or changed on the way}
    Health:
      type: object
      required: [status, engines, problems]
      properties:
        status:
          type: string
          enum: [healthy, degraded, unhealthy]
          description: "`degraded` while a disk is low, or a server is down or full; `unhealthy` while the store does not answer"
        engines:
          type: object
          description: An engine is `up` only if a tenant could connect and write on each of its servers
          additionalProperties: {type: string, enum: [up, down, degraded]}
        problems:
          type: array
          description: One for each type of condition that holds
          items:
            type: object
            required: [type, message]
            properties:
              type: {$ref: "#/components/schemas/ConditionType"}
              message: {type: string}
    ConditionType:
      type: string
      description: Later releases may add to these
      enum: [disk.low, server.down, server.saturated, backup.failed, backup.overdue, drift.found]
    Overview:
      type: object
      required: [conditions, undelivered_alerts, disks, servers, storage_promised_bytes, storage_used_bytes, backup_bytes, largest_users, operations, sessions]
      properties:
        conditions:
          type: array
          items:
            type: object
            required: [type, since, summary, advice]
            properties:
              type: {$ref: "#/components/schemas/ConditionType"}
              since: {type: string, format: date-time}
              summary: {type: string}
              advice: {type: string}
        undelivered_alerts: {type: integer}
        disks:
          type: array
          description: Those of the replica that answers
          items:
            type: object
            required: [path, free_bytes, total_bytes, floor_bytes, low]
            properties:
              path: {type: string}
              free_bytes: {type: integer, format: int64}
              total_bytes: {type: integer, format: int64}
              floor_bytes: {type: integer, format: int64, description: The free space below which growth stops}
              low: {type: boolean}
        servers: {type: array, items: {$ref: "#/components/schemas/Server"}}
        storage_promised_bytes: {type: integer, format: int64, description: The quotas of all accounts that may have databases}
        storage_used_bytes: {type: integer, format: int64}
        backup_bytes: {type: integer, format: int64, description: "The files of all backups, which no quota counts"}
        largest_users:
          type: array
          maxItems: 10
          items:
            type: object
            required: [uid, username, databases, used_bytes, limit_bytes, backup_bytes]
            properties:
              backup_bytes: {type: integer, format: int64}
              uid: {type: string, format: uuid}
              username: {type: string}
              databases: {type: integer}
              used_bytes: {type: integer, format: int64}
              limit_bytes: {type: integer, format: int64}
        operations:
          type: array
          maxItems: 50
          description: Those that are running, then those that wait
          items:
            type: object
            required: [uid, kind, status, user_id, database_id, created_at]
            properties:
              uid: {type: string, format: uuid}
              kind: {type: string}
              status: {$ref: "#/components/schemas/Progress"}
              user_id: {type: string, format: uuid}
              database_id: {type: string, format: uuid}
              created_at: {type: string, format: date-time}
        sessions:
          type: array
          maxItems: 50
          description: "Tenants' statements and idle transactions that have lasted 3 seconds or more, longest first"
          items:
            type: object
            required: [user_id, database_id, idle, seconds]
            properties:
              user_id: {type: string, format: uuid, description: "The database's owner"}
              database_id: {type: string, format: uuid}
              idle: {type: boolean}
              seconds: {type: integer}
    Message:
      type: object
      required: [message]
      properties:
        message: {type: string}
    Database:
      type: object
      required: [id, name, engine, bundled, dbName, dbUser, collation, sizeBytes, sizeRefreshedAt, status, loginLocked, projectId, loading, missing, writesPaused, serverDown, lastBackupAt, backupError, expiresAt, createdAt]
      properties:
        id: {type: string, format: ulid}
        name: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        bundled: {type: boolean, description: On the bundled Mongo engine}
        dbName: {type: string}
        dbUser: {type: string}
        sizeBytes: {type: integer, format: int64}
        sizeRefreshedAt: {type: string, format: date-time, nullable: true}
        status: {type: string, enum: [active, over_quota, disabled]}
        loginLocked: {type: boolean}
        projectId: {type: string, format: ulid, nullable: true}
        loading: {type: boolean, description: "Being filled by a clone, restore or import"}
        missing: {type: boolean, description: The latest measurement did not find it on its server}
        writesPaused: {type: boolean, description: "It may not grow, because its server is low on disk space. That ends by itself"}
        collation: {type: string, nullable: true, description: "The one that it was created with, or null for the default"}
        serverDown: {type: boolean, description: Its server did not answer when it was last asked}
        lastBackupAt: {type: string, format: date-time, nullable: true, description: The createdAt of its newest verified backup}
        backupError: {type: string, nullable: true, description: "Why its newest backup that has ended is not verified. A cancelled one does not count"}
        expiresAt: {type: string, format: date-time, nullable: true, description: Set for a scratch database}
        createdAt: {type: string, format: date-time}
    RevealedDatabase:
      type: object
      required: [id, name, engine, bundled, dbName, dbUser, collation, sizeBytes, sizeRefreshedAt, status, loginLocked, projectId, loading, missing, writesPaused, serverDown, lastBackupAt, backupError, expiresAt, createdAt, password, connectionString]
      properties:
        id: {type: string, format: ulid}
        name: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        bundled: {type: boolean, description: On the bundled Mongo engine}
        dbName: {type: string}
        dbUser: {type: string}
        sizeBytes: {type: integer, format: int64}
        sizeRefreshedAt: {type: string, format: date-time, nullable: true}
        status: {type: string, enum: [active, over_quota, disabled]}
        loginLocked: {type: boolean}
        projectId: {type: string, format: ulid, nullable: true}
        loading: {type: boolean, description: "Being filled by a clone, restore or import"}
        missing: {type: boolean, description: The latest measurement did not find it on its server}
        writesPaused: {type: boolean, description: "It may not grow, because its server is low on disk space. That ends by itself"}
        collation: {type: string, nullable: true, description: "The one that it was created with, or null for the default"}
        serverDown: {type: boolean, description: Its server did not answer when it was last asked}
        lastBackupAt: {type: string, format: date-time, nullable: true, description: The createdAt of its newest verified backup}
        backupError: {type: string, nullable: true, description: "Why its newest backup that has ended is not verified. A cancelled one does not count"}
        expiresAt: {type: string, format: date-time, nullable: true, description: Set for a scratch database}
        createdAt: {type: string, format: date-time}
        password: {type: string}
        connectionString: {type: string}
        operationId: {type: string, format: ulid, description: Of the clone or restore that fills it}
    Usage:
      type: object
      required: [tier, credits, slots, storage, databases]
      properties:
        tier: {$ref: "#/components/schemas/Tier"}
        credits: {type: integer, format: int64}
        slots: {$ref: "#/components/schemas/Slots"}
        storage: {$ref: "#/components/schemas/Storage"}
        databases: {type: array, items: {$ref: "#/components/schemas/Database"}}
    Slots:
      type: object
      required: [used, limit]
      properties:
        used: {type: integer}
        limit: {type: integer}
    Storage:
      type: object
      required: [usedBytes, limitBytes]
      properties:
        usedBytes: {type: integer, format: int64}
        limitBytes: {type: integer, format: int64}
    Extension:
      type: object
      required: [name, available, installed, version, reason]
      properties:
        name: {type: string}
        available: {type: boolean, description: "The operator allows it, the server has it, and Cubby is a superuser there"}
        installed: {type: boolean}
        version: {type: string, nullable: true, description: "The installed one, or else the one that the server has"}
        reason: {type: string, nullable: true, description: Why it is not available}
    Backup:
      type: object
      description: It is running until its trial restore is proved equal to its source. One that is not proved is failed.
      required: [id, kind, status, sizeBytes, sha256, error, notes, downloadable, beforeRestore, verifiedAt, createdAt]
      properties:
        id: {type: string, format: ulid}
        kind: {type: string, enum: [manual, daily, last]}
        status: {$ref: "#/components/schemas/Progress"}
        sizeBytes: {type: integer, format: int64}
        sha256: {type: string}
        error: {type: string, nullable: true}
        notes: {$ref: "#/components/schemas/Notes"}
        downloadable: {type: boolean, description: "It has a whole file, which can be downloaded or restored into a new database even if it is not proved"}
        beforeRestore: {type: boolean, description: A restore in place made it of what it replaced}
        verifiedAt: {type: string, format: date-time, nullable: true}
        createdAt: {type: string, format: date-time}
    DeletedDatabase:
      type: object
      required: [id, name, engine, backupId, status, error, notes, downloadable, expiresAt]
      properties:
        id: {type: string, format: ulid}
        name: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        backupId: {type: string, format: ulid}
        status: {$ref: "#/components/schemas/Progress"}
        error: {type: string, nullable: true, description: Why its last backup failed or is not proved}
        waitingFor: {type: string, nullable: true, description: "Why its last backup has been put off, such as for want of disk space"}
        notes: {$ref: "#/components/schemas/Notes"}
        downloadable: {type: boolean, description: "It has a whole file, which can be downloaded or restored into a new database even if it is not proved"}
        expiresAt: {type: string, format: date-time, nullable: true}
    Operation:
      type: object
      required: [id, kind, status, bytesDone, error, notes, waitingFor]
      properties:
        id: {type: string, format: ulid}
        kind: {type: string, description: "backup, daily_backup, last_backup, restore, restore_in_place, clone, import or reclaim"}
        status: {$ref: "#/components/schemas/Progress"}
        bytesDone: {type: integer, format: int64}
        error: {type: string, nullable: true, description: "Why it failed. It is set before the status is failed, while the work is being undone"}
        notes: {$ref: "#/components/schemas/Notes"}
        waitingFor: {type: string, nullable: true, description: Why queued work has been put off}
    Collection:
      type: object
      required: [name]
      properties:
        name: {type: string}
    Key:
      type: object
      required: [id, label, prefix, scopes, projectId, expiresAt, lastUsedAt, disabled, createdAt]
      properties:
        id: {type: string, format: ulid}
        label: {type: string}
        prefix: {type: string}
        scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
        projectId: {type: string, format: ulid, nullable: true}
        expiresAt: {type: string, format: date-time, nullable: true}
        lastUsedAt: {type: string, format: date-time, nullable: true}
        disabled: {type: boolean}
        createdAt: {type: string, format: date-time}
        key: {type: string, description: Shown once}
    Pack:
      type: object
      required: [id, name, slots, storageBytes, priceCredits]
      properties:
        id: {type: string}
        name: {type: string}
        slots: {type: integer}
        storageBytes: {type: integer, format: int64}
        priceCredits: {type: integer, format: int64}
    Project:
      type: object
      required: [id, name]
      properties:
        id: {type: string, format: ulid}
        name: {type: string}
    User:
      type: object
      required: [uid, username, roles, tier, credits, suspended, database_app, rate_limit_exempt, password_change_required, created_at, updated_at]
      properties:
        uid: {type: string, format: uuid}
        username: {type: string}
        roles: {type: array, items: {$ref: "#/components/schemas/Role"}}
        tier: {$ref: "#/components/schemas/Tier"}
        credits: {type: integer, format: int64}
        suspended: {type: boolean}
        database_app: {type: boolean}
        rate_limit_exempt: {type: boolean}
        password_change_required: {type: boolean}
        created_at: {type: string, format: date-time}
        updated_at: {type: string, format: date-time}
        session: {nullable: true, allOf: [{$ref: "#/components/schemas/Session"}]}
    Session:
      type: object
      required: [expires_at, created_at]
      properties:
        expires_at: {type: string, format: date-time}
        created_at: {type: string, format: date-time}
    PasswordChange:
      type: object
      required: [current_password, new_password]
      properties:
        username: {type: string}
        current_password: {type: string, format: password}
        new_password: {type: string, format: password}
    AccessKey:
      type: object
      required: [id, user_id, name, key_prefix, scopes, project_id, disabled, expires_at, last_used_at, revoked_at, created_at]
      properties:
        id: {type: string, format: uuid}
        user_id: {type: string, format: uuid}
        name: {type: string}
        key: {type: string, description: Shown once}
        key_prefix: {type: string}
        scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
        project_id: {type: string, format: uuid, nullable: true}
        disabled: {type: boolean}
        expires_at: {type: string, format: date-time, nullable: true}
        last_used_at: {type: string, format: date-time, nullable: true}
        revoked_at: {type: string, format: date-time, nullable: true}
        created_at: {type: string, format: date-time}
    SharedDatabase:
      type: object
      required: [uid, kind, name, description, engine]
      properties:
        uid: {type: string, format: uuid}
        kind: {type: string, enum: [provisioned, registered]}
        name: {type: string}
        description: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        host: {type: string}
        port: {type: integer}
        database_name: {type: string}
        username: {type: string}
        read_username: {type: string}
        ssl_mode: {type: string}
        auth_source: {type: string}
        created_by: {type: string, format: uuid}
    Registration:
      type: object
      properties:
        name: {type: string}
        description: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        host: {type: string}
        port: {type: integer}
        database_name: {type: string}
        username: {type: string}
        password: {type: string, format: password}
        read_username: {type: string}
        read_password: {type: string, format: password}
        ssl_mode: {type: string}
        auth_source: {type: string}
    Grant:
      type: object
      required: [uid, user_id, username, database_id, database_name, engine, access_level, enforcement, status, granted_by, starts_at, expires_at, revoked_at, revoked_by, max_query_counts, max_bytes_transferred, capture_rows, query_count, bytes_transferred, created_at]
      properties:
        uid: {type: string, format: uuid}
        user_id: {type: string, format: uuid}
        username: {type: string}
        database_id: {type: string, format: uuid}
        database_name: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        access_level: {type: string, enum: [read, write]}
        enforcement: {type: string, enum: [engine, guard]}
        status: {type: string, enum: [active, pending, suspended, spent, expired, revoked, orphaned]}
        granted_by: {type: string, format: uuid}
        starts_at: {type: string, format: date-time}
        expires_at: {type: string, format: date-time}
        revoked_at: {type: string, format: date-time, nullable: true}
        revoked_by: {type: string, format: uuid, nullable: true}
        max_query_counts: {type: integer, format: int64, nullable: true}
        max_bytes_transferred: {type: integer, format: int64, nullable: true}
        capture_rows: {type: boolean}
        query_count: {type: integer, format: int64}
        bytes_transferred: {type: integer, format: int64}
        created_at: {type: string, format: date-time}
    Connection:
      type: object
      required: [uid, grant_id, user_id, database_id, source_ip, connected_at, last_activity_at, disconnected_at, queries, bytes_transferred, error]
      properties:
        uid: {type: string, format: uuid}
        grant_id: {type: string, format: uuid}
        user_id: {type: string, format: uuid}
        database_id: {type: string, format: uuid}
        source_ip: {type: string}
        connected_at: {type: string, format: date-time}
        last_activity_at: {type: string, format: date-time}
        disconnected_at: {type: string, format: date-time, nullable: true}
        queries: {type: integer, format: int64}
        bytes_transferred: {type: integer, format: int64}
        error: {type: string, nullable: true}
    Query:
      type: object
      required: [uid, connection_id, grant_id, user_id, database_id, sql_text, parameters, shortened, executed_at, duration_ms, rows_affected, rows_captured, error]
      properties:
        uid: {type: string, format: uuid}
        connection_id: {type: string, format: uuid}
        grant_id: {type: string, format: uuid}
        user_id: {type: string, format: uuid}
        database_id: {type: string, format: uuid}
        sql_text: {type: string}
        parameters: {nullable: true, allOf: [{$ref: "#/components/schemas/Parameters"}]}
        shortened: {type: boolean}
        executed_at: {type: string, format: date-time}
        duration_ms: {type: number, nullable: true}
        rows_affected: {type: integer, format: int64, nullable: true}
        rows_captured: {type: integer}
        error: {type: string, nullable: true}
    Parameters:
      type: object
      required: [values, format_codes, type_oids]
      properties:
        values: {type: array, items: {type: string, nullable: true}}
        format_codes: {type: array, items: {type: integer}}
        type_oids: {type: array, items: {type: integer, format: int64}}
    Row:
      type: object
      required: [row_number, row_data, row_size_bytes]
      properties:
        row_number: {type: integer}
        row_data: {type: object}
        row_size_bytes: {type: integer}
    AuditEvent:
      type: object
      required: [uid, event_type, user_id, performed_by, key_id, source_ip, details, created_at]
      properties:
        uid: {type: string, format: uuid}
        event_type: {type: string}
        user_id: {type: string, format: uuid, nullable: true}
        performed_by: {type: string, format: uuid, nullable: true}
        key_id: {type: string, format: uuid, nullable: true}
        source_ip: {type: string}
        details: {type: object}
        created_at: {type: string, format: date-time}
    Server:
      type: object
      required: [uid, name, engine, configured, public_host, public_port, capacity, databases, connections, max_connections, draining, status, trial, created_at]
      properties:
        uid: {type: string, format: uuid}
        name: {type: string}
        engine: {$ref: "#/components/schemas/Engine"}
        configured: {type: boolean, description: Named by the settings}
        public_host: {type: string}
        public_port: {type: integer}
        capacity: {type: integer}
        databases: {type: integer}
        connections: {type: integer}
        max_connections: {type: integer, description: "The count at which tenants are refused, or 0 while it is not known"}
        draining: {type: boolean}
        status: {type: string, enum: [up, down]}
        problem: {type: string}
        trial:
          type: object
          nullable: true
          description: Its latest trial, or null before the first
          required: [passed, breached, tried_at, steps]
          properties:
            passed: {type: boolean}
            breached: {type: boolean, description: "Tenants were not kept apart. It takes no databases until a trial shows that they are"}
            tried_at: {type: string, format: date-time}
            steps:
              type: array
              items:
                type: object
                required: [name, outcome]
                properties:
                  name: {type: string, enum: [create, write, isolation, login, no_growth, lock, rotate, size, backup, drop]}
                  outcome: {type: string, enum: [passed, failed, breached, skipped]}
                  problem: {type: string}
                  fix: {type: string}
        created_at: {type: string, format: date-time}
    ServerChange:
      type: object
      properties:
        url: {type: string, format: password, description: "The admin's URL, which is never returned"}
        name: {type: string}
        public_host: {type: string}
        public_port: {type: integer}
        capacity: {type: integer}
        draining: {type: boolean}
