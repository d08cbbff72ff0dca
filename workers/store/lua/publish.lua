-- Store what a job made and end the job, in one step, so a cancelled job publishes nothing.
-- KEYS[7]: the item. KEYS[8]: its shelf.
-- args: stage, index, counts, item, status, result. ARGV[2..]: the item's fields.
local task = named_task()
if not task then return answer('stale') end
store_blobs(KEYS[7])
redis.call('ZADD', KEYS[8], 'NX', now, args.item)
add_counts(task, args.counts)
redis.call('HINCRBY', TOTALS, 'tasks', 1)
redis.call('HSET', JOB, 'stage', 'done', 'result', args.result)
end_job(args.status)
return answer('ok')
