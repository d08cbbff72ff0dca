-- The first ticket in the queue whose job has no task running and is not known to be large.
-- KEYS: RQ's queue, the active jobs. ARGV: the prefixes of the jobs' keys and of their tasks' keys.
local function is_served(job)
  for _, record in ipairs(redis.call('HVALS', ARGV[2] .. job)) do
    if cjson.decode(record).holder then return true end
  end
  return false
end

for _, ticket in ipairs(redis.call('LRANGE', KEYS[1], 0, -1)) do
  local job = string.match(ticket, '^[^-]*')
  if redis.call('SISMEMBER', KEYS[2], job) == 1
      and redis.call('HEXISTS', ARGV[1] .. job, 'large') == 0
      and not is_served(job) then
    return ticket
  end
end
return false
