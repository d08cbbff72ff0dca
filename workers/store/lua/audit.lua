-- Add an audit to its tree's hash, or remove one. Answers 0 if the tree is not there.
-- KEYS: the tree. ARGV: the audit's id, the names of its two fields and, to add it, their contents.
if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
local order = {}
if ARGV[4] then
  redis.call('HSET', KEYS[1], ARGV[2], ARGV[4], ARGV[3], ARGV[5])
  order[1] = ARGV[1]
else
  -- Deleting comes first: a full Redis lets a script go on once it has written.
  redis.call('HDEL', KEYS[1], ARGV[2], ARGV[3])
end
for _, id in ipairs(cjson.decode(redis.call('HGET', KEYS[1], 'audits') or '[]')) do
  if id ~= ARGV[1] then table.insert(order, id) end
end
redis.call('HSET', KEYS[1], 'audits', #order > 0 and cjson.encode(order) or '[]')
return 1
