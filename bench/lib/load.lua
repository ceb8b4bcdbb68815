-- Arguments: the method, a file with one path a line, and the body. Each request takes a random path.
local requests = {}
failures = 0

function init(args)
  local headers = args[3] and { ["Content-Type"] = "application/json" } or {}
  for path in io.lines(args[2]) do
    requests[#requests + 1] = wrk.format(args[1], path, headers, args[3])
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
