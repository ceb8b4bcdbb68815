-- Arguments: the method, a file with one path a line, and the body. Each request takes a random path.
-- A path may be followed by a tab and a body of its own.
-- With the method LIFE the paths are steps: the first creates an order, whose id is the others' %s.
local lines, requests, steps_done, ready = {}, {}, {}, {}
local headers = { ["Content-Type"] = "application/json" }
local is_life
failures = 0

function init(args)
  is_life = args[1] == "LIFE"
  for line in io.lines(args[2]) do
    local path, own = line:match("^([^\t]*)\t?(.*)$")
    local body = own ~= "" and own or args[3]
    lines[#lines + 1] = { path = path, body = body }
    requests[#requests + 1] = wrk.format(args[1], path, body and headers or {}, body)
  end
  math.randomseed(os.time())
end

function request()
  if not is_life then return requests[math.random(#requests)] end
  local id = table.remove(ready)
  local step = lines[id and steps_done[id] + 1 or 1]
  return wrk.format("POST", step.path:format(id), headers, step.body)
end

function response(status, _, body)
  if status < 200 or status > 299 then
    failures = failures + 1
  elseif is_life then
    local id = body:match('^{"id":"([^"]+)"') or body:gsub("%b[]", ""):match('"id":"([^"]+)"')
    steps_done[id] = (steps_done[id] or 0) + 1
    if steps_done[id] < #lines then ready[#ready + 1] = id end
  end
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
