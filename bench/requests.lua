-- A wrk script. Each line of the file is "PATH TOKEN". With "once", no line is sent twice.
local file, once
local prepared, sent = {}, 0

local function request_for(line)
  local path, token = line:match("(%S+) (%S+)")
  return wrk.format("GET", path, { Authorization = "Bearer " .. token })
end

function init(arguments)
  file, once = assert(io.open(arguments[1])), arguments[2] == "once"
  if not once then
    for line in file:lines() do prepared[#prepared + 1] = request_for(line) end
  end
end

function request()
  if not once then
    sent = sent + 1
    return prepared[sent % #prepared + 1]
  end
  local line = file:read()
  if line then return request_for(line) end
  wrk.thread:stop()
  return wrk.format("GET", "/healthz")
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('\n{"requests": %d, "seconds": %f, "p99_ms": %f, "errors": %d}\n', summary.requests,
    summary.duration / 1e6, latency:percentile(99) / 1e3,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
