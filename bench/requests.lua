-- A wrk script. Each line of the file is "PATH TOKEN". It goes round so many lines from a given byte on.
-- Its last argument is the request, with $PATH, $TOKEN and the $LENGTH of its body to fill in.
local prepared, sent = {}, 0

function init(arguments)
  local file = assert(io.open(arguments[1]))
  file:seek("set", tonumber(arguments[2]))
  for place = 1, tonumber(arguments[3]) do
    local line = file:read()
    if not line then
      file:seek("set", 0)
      line = file:read()
    end
    local space = line:find(" ", 1, true)
    local token = line:sub(space + 1)
    local values = { PATH = line:sub(1, space - 1), TOKEN = token, LENGTH = #"token=" + #token }
    prepared[place] = arguments[4]:gsub("%$(%u+)", values)
  end
end

function request()
  sent = sent % #prepared + 1
  return prepared[sent]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('\n{"requests": %d, "seconds": %f, "p99_ms": %f, "errors": %d}\n', summary.requests,
    summary.duration / 1e6, latency:percentile(99) / 1e3,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
