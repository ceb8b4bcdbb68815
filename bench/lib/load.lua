-- Arguments: the method, a file with one path a line, and the body. Each request takes a random path.
-- A path may be followed by a tab and a body of its own.
local requests = {}
failures = 0

function init(args)
  for line in io.lines(args[2]) do
    local path, own = line:match("^([^\t]*)\t?(.*)$")
    local body = own ~= "" and own or args[3]
    local headers = body and { ["Content-Type"] = "application/json" } or {}
    requests[#requests + 1] = wrk.format(args[1], path, headers, body)
  end
  math.randomseed(os.time())
end

function request()
  return requests[math.random(#requests)]
end

function response(status)
  if status < 200 or status > 299 then failures = failures + 1 end
end

local worker
function setup(thread) worker = thread end

function done(summary, latency)
  local refused, e = worker:get("failures"), summary.errors
  io.write(string.format('{"rate":%f,"p50":%f,"p99":%f,"failures":%d}\n',
    (summary.requests - refused) / summary.duration * 1e6,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    refused + e.connect + e.read + e.write + e.timeout))
end
