-- Set or remove a field beside an item's own. Answers 0 if the item is not there.
-- KEYS: the item. ARGV: the field's name and, to set it, its content.
if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
if ARGV[2] then
  redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
else
  redis.call('HDEL', KEYS[1], ARGV[1])
end
return 1
