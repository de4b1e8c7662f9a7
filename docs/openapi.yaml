openapi: 3.0.3
info:
  title: vgacd control API
  version: "0.1"
  description: >
    Served on the Unix socket and, with `listen`, over TCP. TCP is view-only unless a token is configured; then
    every route needs it. Any route answers 403 to a foreign Host or Origin, and 401 without a needed token.
security: [{}, {bearer: []}, {basic: []}]
paths:
  /:
    get:
      summary: The web page. With `action`, the same as /snapshot or /stream.
      parameters: [{name: action, in: query, schema: {type: string, enum: [snapshot, stream]}}]
      responses: {"200": {description: The page., content: {text/html: {}}}}
  /snapshot:
    get:
      summary: What viewers see now, the status card included (µStreamer).
      responses: {"200": {$ref: "#/components/responses/Picture"}}
  /stream:
    get:
      summary: MJPEG at the screen's own size (µStreamer). A still picture is repeated about twice a second.
      responses:
        "200": {description: Parts with X-Timestamp and X-UStreamer-Online., content: {multipart/x-mixed-replace: {}}}
        "503": {$ref: "#/components/responses/Error"}
  /state:
    get:
      summary: The streamer's state (µStreamer). `result.source.online` is true for a live picture.
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /metrics:
    get:
      summary: Prometheus metrics, all named vgac_*.
      responses: {"200": {description: The text format., content: {text/plain: {}}}}
  /api/status:
    get:
      summary: The daemon's state.
      responses:
        "200": {description: The status., content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
  /api/snapshot.png:
    get:
      summary: The live screen, without loss.
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/snapshot.jpg:
    get:
      summary: The live screen.
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/screen.png:
    get:
      summary: What viewers see, the status card included.
      parameters:
        - {name: after, in: query, schema: {type: integer}, description: Wait up to 5 s for another X-Picture-Number.}
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/history:
    get:
      summary: Past screens, the oldest first.
      description: >
        `result` has `enabled` and `entries`. An entry has `id`, `time`, `unix_ms`, `bytes` and `reason`: changed,
        signal-lost, board-lost, mode-change, press-power, press-reset or stop.
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /api/history/screen.png:
    get:
      summary: One past screen.
      parameters: [{name: id, in: query, required: true, schema: {type: integer}}]
      responses: {"200": {description: The screen., content: {image/png: {}}}, "404": {$ref: "#/components/responses/Error"}}
  /api/atx:
    get:
      summary: The buttons' state (PiKVM).
      description: >
        `result` has `enabled`, `busy`, `acts`, `leds` and `power` (on, off or unknown). `leds.power` is true with
        sync and null without; with trust-sync it is false without.
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /api/atx/click:
    post:
      summary: Press a button (PiKVM).
      parameters:
        - {name: button, in: query, required: true, schema: {type: string, enum: [power, power_long, reset]}}
        - $ref: "#/components/parameters/Wait"
      responses: &press
        "200": {$ref: "#/components/responses/Ok"}
        "400": {description: "A wrong parameter, a board without relays, or power unknown."}
        "408": {description: "Nothing was pressed: the client of a hold, or of a click that is over 1 s old, has closed its side."}
        "409": {description: Another press is under way.}
        "502": {description: "While waited for: a fault cut the press short or stretched it."}
        "503": {description: There is no board.}
  /api/atx/power:
    post:
      summary: Press only if the power state calls for it (PiKVM).
      description: While power is unknown, on and off are refused; off_hard and reset_hard press.
      parameters:
        - {name: action, in: query, required: true, schema: {type: string, enum: ["on", "off", off_hard, reset_hard]}}
        - $ref: "#/components/parameters/Wait"
      responses: *press
  /api/relay:
    post:
      summary: Hold a relay closed until the client hangs up or the time is over. The answer comes then.
      parameters:
        - {name: relay, in: query, required: true, schema: {type: string, enum: [power, reset, "0", "1"]}}
        - {name: seconds, in: query, schema: {type: number, default: 30, maximum: 30}}
      responses: *press
  /api/bias:
    post:
      summary: Fix BIAS (0 to 255) until the daemon restarts, or return to auto.
      parameters: [{name: value, in: query, required: true, schema: {type: string}}]
      responses: {"200": {$ref: "#/components/responses/Ok"}, "400": {$ref: "#/components/responses/Error"}}
  /api/calibrate:
    post:
      summary: Measure the geometry, the bias circuit and the picture anew.
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /api/selftest:
    post:
      summary: Write and read back the board's buffer. `result` has `passed`, `wrong_bytes` and the link's speeds.
      responses: {"200": {$ref: "#/components/responses/Ok"}, "503": {$ref: "#/components/responses/Error"}}
  /api/report:
    post:
      summary: Descriptors, registers and probe results, for a bug report. If the probes fail, their raw exchanges.
      responses: {"200": {$ref: "#/components/responses/Ok"}, "503": {$ref: "#/components/responses/Error"}}
  /api/firmware:
    post:
      summary: Install firmware. Only on the Unix socket.
      requestBody: {required: true, description: A raw or Intel HEX image., content: {application/octet-stream: {}}}
      responses:
        "200":
          description: Lines of {written, total}, and a last one with `ok`.
          content: {application/x-ndjson: {}}
        "400": {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
    basic: {type: http, scheme: basic, description: "Any user name, with the token as password. X-KVMD-Passwd works too."}
  parameters:
    Wait: {name: wait, in: query, schema: {type: boolean}, description: "Answer when the press has ended, with held_seconds."}
  responses:
    Ok:
      description: Done.
      content: {application/json: {schema: {type: object, properties: {ok: {type: boolean}, result: {type: object}}}}}
    Error:
      description: "`ok` is false; `result.error` names the kind, and `result.error_msg` the cause and the cure."
      content: {application/json: {}}
    Picture:
      description: At the screen's own size.
      headers:
        X-UStreamer-Online: {schema: {type: boolean}, description: False for a card or a held picture.}
        X-Picture-Number: {schema: {type: integer}}
        X-Picture-Aspect: {schema: {type: number}, description: Width over height on a monitor.}
      content: {image/png: {}, image/jpeg: {}}
  schemas:
    Status:
      type: object
      properties:
        version: {type: string}
        name: {type: string, description: The board's name; empty outside the service.}
        state: {type: string, enum: [no-device, no-signal, calibrating, capturing]}
        detail: {type: string, description: "Why there is no picture, or what limits it."}
        mode:
          type: object
          nullable: true
          description: name, width, height, refresh_hz, dot_clock_hz, phase_ns, estimated and undersampled.
        signal: {type: object, description: "sync, line_rate_hz and frame_rate_hz; a rate is 0 if unknown."}
        colour: {type: object, description: "levels (a channel), colours, and fixed_bias or null."}
        settled: {type: boolean, description: Nothing is left to measure.}
        sweeps_per_second: {type: number, description: Passes over the whole screen since calibration ended.}
        link_bytes_per_second: {type: number}
        power: {type: string, enum: ["on", "off", unknown]}
        relays: {type: object, description: "available, closed, presses, overruns, and the last press."}
        board: {type: object, nullable: true, description: "port, id, manufacturer, product, serial and profile."}
        camera: {type: object, description: "device, or else problem."}
        history: {type: boolean}
        may_control: {type: boolean, description: Whether this client may press buttons.}
        counters: {type: object, description: "frames, link_bytes, calibrations, usb_recoveries and dropped_strips."}
