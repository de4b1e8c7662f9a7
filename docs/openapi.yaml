openapi: 3.0.3
info:
  title: vgacd control API
  version: "0.5"
  description: >
    Served on the Unix socket and, with `listen`, over TCP. GET /api/routes says which right each route needs.
    Any route answers 400 to a wrong parameter, 401 without a needed token, and 403 to a token that may not do this
    or to a foreign Host or Origin. A request that presses or types may carry an Idempotency-Key header; another with
    the same key gets 409, and does nothing. A client too many gets 503 with Retry-After, over TCP after 2 s. Errors
    under /redfish also have that standard's `error` object. /api/redfish is another name for /redfish.
security: [{}, {bearer: []}, {basic: []}, {viewToken: []}]
paths:
  /:
    get:
      summary: The web page. With `action`, the same as /snapshot or /stream.
      parameters: [{name: action, in: query, schema: {type: string, enum: [snapshot, stream]}}]
      responses: {"200": {description: The page., content: {text/html: {}}}}
  /snapshot:
    get: &snapshot
      summary: What viewers see now, the status card included (µStreamer).
      responses: {"200": {$ref: "#/components/responses/Picture"}}
  /stream:
    get: &stream
      summary: MJPEG at the screen's own size (µStreamer). A still picture is repeated about twice a second.
      parameters:
        - {name: fps, in: query, schema: {type: integer, maximum: 60}, description: A steady rate. ffmpeg gets 25 unasked.}
      responses:
        "200":
          description: Parts with X-Timestamp, in Unix time, and X-UStreamer-Online, -Width and -Height.
          content: {multipart/x-mixed-replace: {}}
        "503": {$ref: "#/components/responses/Error"}
  /state:
    get: &state
      summary: The streamer's state (µStreamer). `result.source.online` is true for a live picture.
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /streamer/snapshot: {get: *snapshot}
  /streamer/stream: {get: *stream}
  /streamer/state: {get: *state}
  /metrics:
    get: &metrics
      summary: Prometheus metrics, all named vgac_*.
      responses: {"200": {description: The text format., content: {text/plain: {}}}}
  /api/export/prometheus/metrics: {get: *metrics}
  /api/status:
    get:
      summary: The daemon's state.
      responses:
        "200": {description: The status., content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
  /api/snapshot.png:
    get:
      summary: The live screen, without loss.
      parameters: &settled
        - {name: settled, in: query, schema: {type: boolean}, description: Wait until it is fully measured.}
        - {name: timeout, in: query, schema: {type: number, default: 120}, description: Then the answer is 504.}
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/snapshot.jpg:
    get:
      summary: The live screen.
      parameters: *settled
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/screen.png:
    get:
      summary: What viewers see, the status card included.
      parameters:
        - {name: after, in: query, schema: {type: integer}, description: Wait up to 5 s for another X-Picture-Number.}
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/screen.txt:
    get:
      summary: The live screen as UTF-8, a line a row. A cell that cannot be read is U+FFFD.
      responses: &text {"200": {description: The text., content: {text/plain: {}}}, default: {$ref: "#/components/responses/Error"}}
  /api/screen.json:
    get:
      summary: The screen's text, and what else is known of its cells.
      description: >
        `result` has `live`, `font`, `text` with a line for each row, and the `grid` of cells in the picture's pixels.
        `sure` is false while any cell is unread or a guess, and `sure_text` has U+FFFD for those.
        `cursor` has `column` and `row`, or is null. `highlights` lists
        the entries that may be the highlighted one, each with `text`, `row`, `column`, `width`, `sure`, and
        `sure_where_read`, which allows for unread characters, `ink` and `paper`; `highlight` is the only one, or null.
        `other_marks` lists all else that stands out. `failed` says that a fault has kept the screen from being read.
        `approximate` lists the lines that Tesseract has read, each with `text` and its box in
        pixels. `whole_text` is what /api/screen.txt gives. `scaled` says that the picture seems to be a scaled console.
      parameters:
        - name: cells
          in: query
          schema: {type: boolean}
          description: "Adds `cells`: for each row its runs of like cells, each with `text`, `ink`, `paper` and `sure`."
      responses: &ok {"200": {$ref: "#/components/responses/Ok"}, default: {$ref: "#/components/responses/Error"}}
  /api/wait:
    get:
      summary: Answers when all that is asked for holds.
      description: "`result` has `outcome` (met, failed or timeout), the `line` that matched, and at a timeout what there was `instead`."
      parameters:
        - {name: text, in: query, schema: {type: string}, description: A pattern in RE2's syntax.}
        - {name: fail, in: query, schema: {type: string}, description: A pattern that ends the wait as failed.}
        - {name: highlight, in: query, schema: {type: string}, description: A pattern for the highlighted entry.}
        - {name: new, in: query, schema: {type: boolean}, description: Only what has appeared since the last key or press.}
        - {name: approximate, in: query, schema: {type: boolean}, description: Approximate text counts too.}
        - {name: still, in: query, schema: {type: number}, description: Seconds without a change.}
        - {name: signal, in: query, schema: {type: boolean}, description: "A picture, or else no sync."}
        - {name: settled, in: query, schema: {type: boolean}}
        - {name: timeout, in: query, schema: {type: number}}
      responses: *ok
  /api/log:
    get:
      summary: The lines that have passed over the screen, the oldest first.
      description: >
        Each of `result.lines` has `time`, `unix_ms`, `text`, `gap`, and a `number` that holds until the daemon restarts.
        If a match has wrapped, `rest` is the next line. `result.more` says that `last` has left some out.
        If `first` has, `result.next` has the `after` and `before` that list the rest, with a gap for any lines that have
        been dropped meanwhile. `result.run` changes when the daemon restarts. A long answer is sent as it is made.
      parameters:
        - $ref: "#/components/parameters/Since"
        - &last {name: last, in: query, schema: {type: integer}, description: Only the last so many.}
        - &after {name: after, in: query, schema: {type: integer}, description: Only those with a higher number or id.}
        - &before {name: before, in: query, schema: {type: integer}, description: Only those with a lower number or id.}
        - {name: grep, in: query, schema: {type: string}, description: Only those in which a match begins.}
        - {name: first, in: query, schema: {type: integer}, description: "Of all that, only the first so many."}
      responses: *ok
  /api/events:
    get:
      summary: Server-sent events named state, screen (as /api/screen.json) and line (as in /api/log).
      description: >
        If the request has an Accept header, as a browser's does, each event has an `id`. With that as Last-Event-ID,
        the stream goes on with the lines that came after it.
      parameters: [{$ref: "#/components/parameters/Since"}, *last]
      responses: {"200": {description: It begins with the present state and screen., content: {text/event-stream: {}}}}
  /api/fonts/reload:
    post: {summary: Read the font folders again., responses: *ok}
  /api/history:
    get:
      summary: Past screens, the oldest first.
      description: >
        `result` has `enabled`, `entries`, `more` as in /api/log, and `problems` with damaged ones. An entry has `id`, `time`, `unix_ms`, `bytes`,
        `unfinished` and `reason`: changed, signal-lost, board-lost, mode-change, press-power, press-reset or stop.
      parameters:
        - {name: grep, in: query, schema: {type: string}, description: "Only those that match, each with its `match`."}
        - {name: events, in: query, schema: {type: boolean}, description: Only those whose reason is not changed.}
        - *last
        - *after
        - *before
        - $ref: "#/components/parameters/Since"
      responses: {"200": {$ref: "#/components/responses/Ok"}}
  /api/history/screen.png:
    get:
      summary: One past screen.
      parameters: [{name: id, in: query, required: true, schema: {type: integer}}]
      responses: {"200": {description: The screen., content: {image/png: {}}}, "404": {$ref: "#/components/responses/Error"}}
  /api/history/screen.txt:
    get:
      summary: The text of one past screen.
      parameters: [{name: id, in: query, required: true, schema: {type: integer}}]
      responses: *text
  /api/history/screen.json:
    get:
      summary: One past screen's `text` and `grid`, as in /api/screen.json. They are read from its picture anew.
      parameters: [{name: id, in: query, required: true, schema: {type: integer}}]
      responses: *ok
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
        "200": {description: "Done. If the drive holds an image, `result.inserted` has its `name` and `medium`."}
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
  /api/hid:
    get:
      summary: The keyboard's state (PiKVM), with `enabled`, `online`, `busy`, `keyboard.leds` and `mouse.online`.
      responses: *ok
  /api/hid/keymaps:
    get: {summary: The default layout and some others (PiKVM). Any of XKB's can be named., responses: *ok}
  /api/hid/print:
    post:
      summary: Type the body (PiKVM). The answer comes when that is done, and typing stops if the client leaves.
      parameters:
        - $ref: "#/components/parameters/Keymap"
        - {name: delay, in: query, schema: {type: number, default: 0.01, maximum: 5}, description: After each key.}
        - {name: slow, in: query, schema: {type: boolean}, description: A delay of 0.02.}
        - {name: limit, in: query, schema: {type: integer, default: 0}, description: A longer text is refused.}
        - $ref: "#/components/parameters/Progress"
      requestBody: &body {required: true, content: {text/plain: {}}}
      responses: &typed
        "200": {description: "Done; `result.sent` counts what was sent."}
        "400": {description: "Nothing was typed, and the message names the character or the key."}
        "409":
          description: >
            It waited too long (HidBusyError), was called off (HidAbandonedError), or follows a loss (HidHaltedError).
            After 409, 502 or 503, keys from that address are refused until it has sent none for 5 s. These errors
            have `sent` and `total`.
        "502": {description: "A fault stopped it, and the message says how much was sent."}
        "503": {description: "Nothing was typed: there is no keyboard, or the PC takes no keys."}
  /api/hid/events/send_key:
    post:
      summary: Tap, press or release one key (PiKVM). A pressed key is released 2 s after the last such request.
      parameters:
        - {name: key, in: query, required: true, schema: {type: string}, example: KeyA}
        - {name: state, in: query, schema: {type: boolean}, description: Without it the key is tapped.}
        - {name: finish, in: query, schema: {type: boolean}, description: "Release it at once, unless it is a modifier."}
      responses: *typed
  /api/hid/events/send_shortcut:
    post:
      summary: Press keys in order, and release them in reverse (PiKVM).
      parameters: [{name: keys, in: query, required: true, schema: {type: string}, example: "ControlLeft,AltLeft,Delete"}]
      responses: *typed
  /api/hid/events/send_mouse_move:
    post:
      summary: Move the absolute mouse (PiKVM).
      parameters:
        - {name: to_x, in: query, required: true, schema: &place {type: integer, minimum: -32768, maximum: 32767}}
        - {name: to_y, in: query, required: true, schema: *place}
      responses: *typed
  /api/hid/events/send_mouse_relative:
    post:
      summary: Move the relative mouse (PiKVM).
      parameters: &steps
        - {name: delta_x, in: query, required: true, schema: &step {type: integer, minimum: -127, maximum: 127}}
        - {name: delta_y, in: query, required: true, schema: *step}
      responses: *typed
  /api/hid/events/send_mouse_wheel:
    post: {summary: Turn the wheel (PiKVM). `delta_x` has no effect., parameters: *steps, responses: *typed}
  /api/hid/events/send_mouse_button:
    post:
      summary: Click, press or release a button (PiKVM). A pressed one is released as a key is.
      parameters:
        - {name: button, in: query, required: true, schema: &button {type: string, enum: [left, right, middle]}}
        - {name: state, in: query, schema: {type: boolean}, description: Without it the button is clicked.}
      responses: *typed
  /api/hid/click:
    post:
      summary: Click at a pixel of the live screen, counted from its top left.
      parameters:
        - {name: x, in: query, required: true, schema: {type: integer}}
        - {name: "y", in: query, required: true, schema: {type: integer}}
        - {name: button, in: query, schema: *button}
      responses: *typed
  /api/hid/chords:
    post:
      summary: Send the body's chords, such as `ctrl-alt-del F2`, one after another.
      parameters:
        - $ref: "#/components/parameters/Keymap"
        - $ref: "#/components/parameters/Progress"
        - {name: delay, in: query, schema: {type: number, maximum: 5}, description: Seconds of pause after each.}
      requestBody: *body
      responses: *typed
  /api/hid/tap:
    post:
      summary: Send the body's chords again and again, until the time is over, the client leaves or another types.
      description: "`result.warning` tells of a fault on the way, such as a key that the gadget took back."
      parameters:
        - $ref: "#/components/parameters/Keymap"
        - {name: after, in: query, schema: {type: string, enum: [power, reset]}, description: Click this button first.}
        - {name: seconds, in: query, schema: {type: number, default: 20, maximum: 300}}
        - {name: every, in: query, schema: {type: number, default: 0.2, minimum: 0.2, maximum: 60}, description: In seconds.}
        - {name: until, in: query, schema: {type: string}, description: "Stop at this pattern; `result.matched` tells."}
      requestBody: *body
      responses: *typed
  /api/hid/reset:
    post: {summary: "Call off all typing, and release all keys (PiKVM).", responses: *typed}
  /api/hid/resume:
    post: {summary: "Acknowledge a loss, so that keys from this address are taken again at once.", responses: *ok}
  /api/ws:
    get:
      summary: A WebSocket (PiKVM), whose messages are JSON with `event_type` and `event`.
      description: >
        It sends `loop`, then `info`, and `hid`, `atx`, `msd` and `streamer` now and at each change, and a ping frame
        every 15 s. A client may send `ping`.
        With the right to type it may send the inputs `key` (with `key`, `state` and `finish`), `text` (with `text`) and
        `chords` (with `chords`); `release` for its keys; `stop` for all typing; and `resume` to acknowledge a loss.
        A refusal or a fault comes as `error`, and is a loss. An input with a whole number as `id` also gets `progress`
        (with `sent` and `total`) and `typed`, and all three carry that `id`. Each `pong` has a `tick`; input that
        carries a `tick` over 2 s old is dropped. A client's keys are released when it goes, or is silent for 2 s.
        A client that may type gets `halted` (with `cause`) when its keys begin to be refused, or on connecting if they
        are. It should end with a closing frame, or its end counts as a loss. `text` and `chords` take a `keymap`, and
        `by_hand` if they are a person's keys and no paste. `text` may first `erase` so many characters.
        A `text` may have a `receipt`, a random name of up to 64 characters. `recall` (with `receipt` and `id`) ends that
        text, even from another connection, and is answered as it was. Without the right to type, a message may have
        4,096 bytes. `layout` (with `keymap`) is echoed if that layout exists.
        The mouse has `mouse_move` (with `to.x` and `to.y`), `mouse_relative` and `mouse_wheel` (with `delta.x` and
        `delta.y`, or a list of such), and `mouse_button` (with `button` and `state`). Buttons and the wheel are inputs
        like keys. Moves are merged, and get no answer.
      parameters:
        - name: follow
          in: query
          schema: {type: string, enum: [cells, picture]}
          description: >
            Pushes the screen's changes, in place of PiKVM's states, to at most 48 clients. First comes `hello`, with
            `name`, `layout`, `has_keyboard`, `may_press`, `may_type`, `access_limit`, `has_a_full_token` and `tick`. Then comes `screen`
            at each change, and about every 1.5 s without one: see ScreenChanges for cells, and SceneChanges for the
            picture. The client answers each `screen` with `seen`. It gets no more while 1,500 bytes are unanswered, or
            8,000 of the picture, and then only what brings it up to date.
        - {name: ticket, in: query, schema: {type: string}, description: In place of the token.}
        - name: acknowledges
          in: query
          schema: {type: boolean}
          description: >
            The client shows each loss to a person. Its halt is then its own, and ends only with `resume`. If the
            connection ends with input unconfirmed, or with no message 2 s after the last `typed`, the client must
            halt itself. Its typing ends if it sends nothing, not even `ping`, for 4 s.
      responses: {"101": {description: The WebSocket.}}
  /api/changes:
    get:
      summary: The messages of /api/ws?follow=picture, for a client that has no WebSocket.
      description: The answer has a line for `hello`, for each `patch`, and for one `screen`, which also has an `id`.
      parameters: [{name: after, in: query, schema: {type: string}, description: "The last `id`. An unknown one gets everything."}]
      responses: {"200": {description: At the next change or within a second., content: {application/x-ndjson: {}}}}
  /api/ws/ticket:
    post:
      summary: A `ticket` that opens one WebSocket within 10 s, for the same origin and with this client's rights.
      responses: *ok
  /api/streamer:
    get: {summary: "The streamer's state, as PiKVM wraps it.", responses: *ok}
  /api/streamer/ocr:
    get: {summary: Says that the screen can be read as text (PiKVM)., responses: *ok}
  /api/streamer/snapshot:
    get:
      summary: The live screen as JPEG, or with `ocr` as text (PiKVM).
      parameters:
        - {name: allow_offline, in: query, schema: {type: boolean}, description: A card in place of 503.}
        - {name: ocr, in: query, schema: {type: boolean}}
        - {name: ocr_left, in: query, schema: &edge {type: integer, default: -1, description: In pixels; -1 for the edge.}}
        - {name: ocr_top, in: query, schema: *edge}
        - {name: ocr_right, in: query, schema: *edge}
        - {name: ocr_bottom, in: query, schema: *edge}
      responses: {"200": {$ref: "#/components/responses/Picture"}, "503": {$ref: "#/components/responses/Error"}}
  /api/info:
    get:
      summary: Names, versions, and the health of the KVM host (PiKVM).
      parameters:
        - {name: fields, in: query, schema: {type: string}, example: "health,meta,system"}
        - {name: legacy, in: query, schema: {type: boolean, default: true}, description: False leaves out `hw`.}
      responses: *ok
  /api/gpio:
    get: {summary: Says that there are no such pins (PiKVM)., responses: *ok}
  /api/msd:
    get:
      summary: The drive and the stored images (PiKVM).
      description: >
        `result` has `enabled`, `online`, and the `problem` if it is not. `drive` has `image`, `connected` and `cdrom`.
        `storage` has `images` by name, each with `size` and `sha256`; the room in `parts`; and what is `uploading`.
      responses: *ok
  /api/msd/offer:
    post:
      summary: Ask whether an image has to be uploaded, and would be taken. `result.stored_as` names its stored copy, or is null.
      parameters:
        - &image {name: image, in: query, required: true, schema: {type: string}}
        - &sum {name: sha256, in: query, schema: {type: string}, description: As sha256sum prints it.}
        - {name: size, in: query, required: true, schema: {type: integer}}
        - &cdrom {name: cdrom, in: query, schema: {type: boolean}, description: Without it the image decides.}
        - &replace {name: replace, in: query, schema: {type: boolean}, description: It may take a different image's name.}
        - {name: insert, in: query, schema: {type: boolean, default: true}, description: False if it is only to be stored.}
      requestBody: {required: true, description: The image's first 64 KiB., content: {application/octet-stream: {}}}
      responses: &drive
        "200": {$ref: "#/components/responses/Ok"}
        "400": {description: "The image is unknown or cannot be used, and the message says why."}
        "409": {description: "An inserted image or another upload is in the way, or a different image has the name (MsdImageExistsError)."}
        "503": {description: There is no drive.}
        "507": {description: There is no room.}
  /api/msd/write:
    post:
      summary: Upload an image (PiKVM). It is kept only if it is whole and usable, and has the sum if one is given.
      parameters: [*image, *sum, *replace]
      requestBody: {required: true, description: "The file itself, with a Content-Length. A form is refused.", content: {application/octet-stream: {}}}
      responses: *drive
  /api/msd/write_remote:
    post: {summary: "Always refused, since the daemon fetches no URL (PiKVM).", responses: *drive}
  /api/msd/insert:
    post:
      summary: Put a stored image in the drive.
      description: >
        `result` has `inserted`, and `needs_restart` if a running PC takes the drive for the other kind. Here and after an
        eject, it has a `warning` if the keyboard was interrupted.
      parameters: [*image, *cdrom]
      responses: *drive
  /api/msd/set_params:
    post:
      summary: Choose what set_connected inserts (PiKVM). `rw=1` is refused.
      parameters: [{name: image, in: query, schema: {type: string}}, *cdrom]
      responses: *drive
  /api/msd/set_connected:
    post:
      summary: Insert the chosen image, or eject (PiKVM).
      parameters: [{name: connected, in: query, required: true, schema: {type: boolean}}]
      responses: *drive
  /api/msd/remove:
    post: {summary: Delete an image (PiKVM)., parameters: [*image], responses: *drive}
  /api/msd/reset:
    post: {summary: "Eject, and forget the choice (PiKVM).", responses: *drive}
  /api/auth/check:
    get: {summary: Tests the token (PiKVM)., responses: *ok}
  /api/routes:
    get:
      summary: "Every route and WebSocket message, with the right that it needs: nothing, watch, press or type."
      responses: *ok
  /openapi.yaml:
    get: {summary: This document., responses: {"200": {description: It., content: {application/yaml: {}}}}}
  /redfish:
    get: {summary: Redfish's versions., security: [], responses: &redfish {"200": {description: A Redfish document.}}}
  /redfish/v1:
    get: {summary: Redfish's root., security: [], responses: *redfish}
  /redfish/v1/Systems:
    get: {summary: "The list of systems, which has one.", responses: *redfish}
  /redfish/v1/Systems/0:
    get:
      summary: The PC.
      description: >
        `PowerState` is On with sync. It is Off only with trust-sync, after our own long press, and with no sync since.
        Otherwise it is Paused.
      responses: *redfish
    patch:
      summary: "Succeeds only for a `Boot` that asks for no override, or with ignore-boot-override for any `Boot`."
      responses: &nothing {"204": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
  /redfish/v1/Managers:
    get: {summary: "The list of managers, which has one.", responses: *redfish}
  /redfish/v1/Managers/BMC:
    get: {summary: This daemon., responses: *redfish}
  /redfish/v1/Managers/BMC/VirtualMedia:
    get: {summary: "The list of drives, which has one.", responses: *redfish}
  /redfish/v1/Managers/BMC/VirtualMedia/MSD:
    get: {summary: The drive., responses: *redfish}
  /redfish/v1/Managers/BMC/VirtualMedia/MSD/Actions/VirtualMedia.InsertMedia:
    post: {summary: Insert the stored image that the body's `Image` names., responses: *nothing}
  /redfish/v1/Managers/BMC/VirtualMedia/MSD/Actions/VirtualMedia.EjectMedia:
    post: {summary: Eject., responses: *nothing}
  /redfish/v1/SessionService:
    get: {summary: Says that a session ends after 30 minutes without use., responses: *redfish}
  /redfish/v1/SessionService/Sessions:
    get: {summary: The sessions with no more rights than this client has., responses: *redfish}
    post:
      summary: Log in, with a token as the body's `Password`.
      security: []
      responses: {"201": {description: "Its X-Auth-Token stands for that token under /redfish, and Location names it."}}
  /redfish/v1/SessionService/Sessions/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get: {summary: One session., responses: *redfish}
    delete: {summary: Log out., responses: *nothing}
  /redfish/v1/Systems/0/Actions/ComputerSystem.Reset:
    post:
      summary: Press a button.
      description: >
        ForceOff and PushPowerButton always press. PowerCycle forces the PC off, and turns it on if the sync has gone.
        The others act as /api/atx/power does, except that ForceRestart is refused for a PC that is taken to be off.
      requestBody:
        content:
          application/json:
            schema:
              properties:
                ResetType: {enum: ["On", ForceOn, ForceOff, GracefulShutdown, ForceRestart, PushPowerButton, PowerCycle]}
      responses: {"204": {description: The press has ended.}, default: {$ref: "#/components/responses/Error"}}
components:
  securitySchemes:
    viewToken: {type: apiKey, in: query, name: token, description: Only the view token is taken here.}
    bearer: {type: http, scheme: bearer}
    basic: {type: http, scheme: basic, description: "Any user name, with the token as password. X-KVMD-Passwd works too."}
  parameters:
    Keymap: {name: keymap, in: query, schema: {type: string}, description: "The PC's layout, if not the daemon's."}
    Progress:
      name: progress
      in: query
      schema: {type: boolean}
      description: "Once the request is found valid, answer 200 with lines of {sent, total}. The last line is the usual answer."
    Since: {name: since, in: query, schema: {type: string}, description: "A span such as 10m, or a time in ISO 8601."}
    Wait: {name: wait, in: query, schema: {type: boolean}, description: "Answer when the press has ended, with held_seconds. A long one is followed by a look at the sync."}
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
    SceneChanges:
      type: object
      description: >
        The fields that have changed since the last `screen` message. Before it come any `patch` messages, each with a
        `png` in Base64 and the `x` and `y` of its top left. They take effect with it, after `size` and `shift`.
        `state`, `detail`, `mode`, `measuring`, `relays`, `keyboard`, `drive` and `history` are as in Status, and `grid`,
        `cursor` and `highlight` as in /api/screen.json. Without a signal the picture stays the last one. Its cursor
        does not blink.
      properties:
        size: {type: array, nullable: true, description: "[width, height], or null before the first picture."}
        aspect: {type: number, description: Width over height as a monitor shows it.}
        shift: {type: integer, description: "The picture moves up by so many rows of pixels, or down. Uncovered rows stay."}
        lines: {type: array, description: "For each row its text, or the number of a row that had that text before."}
        whole_text: {type: string, nullable: true, description: "As /api/screen.txt, if that has approximate lines."}
        progress: {type: object, nullable: true, description: "`sent` and `total` of a text. `keyboard` has neither, nor `busy`."}
        newest_line: {type: integer, description: The log's last number.}
        newest_entry: {type: integer, description: The history's last id.}
        failed_parts: {type: array, description: "The `part` of each of the status's `faults`."}
        started_at: {type: integer, description: The tick at which the daemon started.}
        tick: {type: integer, description: "In each message: the daemon's clock in milliseconds, as in `pong`."}
        age: {type: integer, description: "In each message: how many milliseconds before `tick` the PC was last seen."}
    ScreenChanges:
      type: object
      description: What has changed since the last `screen` message. Apply the fields that it has in this order.
      properties:
        state: {type: string, description: As in Status. The cells are live only while it is capturing.}
        size: {type: array, description: "[rows, columns]. All cells become black spaces, with no cursor or highlight."}
        scroll: {type: integer, description: "The cells move up by so many rows, and black spaces follow."}
        runs:
          type: array
          description: >
            Each is [row, column, text, ink, paper, kind], with one character for each cell, and colours as the number
            0xRRGGBB. Kind 0 is sure and 1 is unsure. Kind 2 is part of a picture, drawn as an upper half block.
        cursor: {type: array, nullable: true, description: "[row, column]"}
        highlight: {type: array, nullable: true, description: "[row, column] of the highlighted entry."}
        tick:
          type: integer
          description: >
            The daemon's clock in milliseconds when the screen was read, as in `pong`. A message that comes late by it, or
            silence for 3 s, means that the screen is not live.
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
        measuring: {type: boolean, description: "The picture may yet improve. A blinking cursor does not count."}
        unchanged_seconds: {type: number, description: Since the screen last really changed.}
        picture_age_seconds: {type: number, nullable: true, description: Since there was last a live picture.}
        picture_number: {type: integer, description: The latest X-Picture-Number.}
        sweeps_per_second: {type: number, description: Passes over the whole screen since calibration ended.}
        link_bytes_per_second: {type: number}
        power: {type: string, enum: ["on", "off", unknown]}
        relays: {type: object, description: "available, closed, long_press_seconds, presses, overruns, and the last press."}
        board: {type: object, nullable: true, description: "port, id, manufacturer, product, serial and profile."}
        camera: {type: object, description: "wanted, and device or else problem."}
        keyboard: {type: object, nullable: true, description: "online, problem, layout, leds, mice, and busy with sent and total."}
        drive: {type: object, description: "set_up, problem, and inserted, which is null or has name and medium."}
        history: {type: boolean}
        faults: {type: array, description: "The parts that have failed and started afresh, each with part, cause and count."}
        may_control: {type: boolean, description: Whether this client may press buttons.}
        may_type: {type: boolean}
        access_limit: {type: string, description: Why this client may not do everything; empty if it may.}
        counters: {type: object, description: "frames, link_bytes, calibrations, usb_recoveries and dropped_strips."}
