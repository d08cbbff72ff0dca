-- Delete a key and its index entry, or answer the id of an unfinished job that uses the key.
-- A script and not MULTI, which a full Redis refuses just when deleting is the cure.
-- KEYS: the key, its index, the active jobs. ARGV: its id, the prefix of the jobs' `uses` keys.
for _, job in ipairs(redis.call('SMEMBERS', KEYS[3])) do
  if redis.call('SISMEMBER', ARGV[2] .. job, KEYS[1]) == 1 then return job end
end
redis.call('DEL', KEYS[1])
redis.call('ZREM', KEYS[2], ARGV[1])
return false
