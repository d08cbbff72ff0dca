-- Make a job and offer its first task.
-- KEYS[7]: all jobs. KEYS[8]: the idempotency record. KEYS[9..]: the items that the job uses.
-- args: fields, stage, max_active, fingerprint, remember_seconds (0 with no key). ARGV[2..]: inputs.
local ALL_JOBS, IDEMPOTENCY = KEYS[7], KEYS[8]

-- The client sends a command again when its reply is lost.
if redis.call('EXISTS', JOB) == 1 then return answer('created') end
local earlier = redis.call('HGET', IDEMPOTENCY, 'job')
if earlier and redis.call('ZSCORE', ALL_JOBS, earlier) then return answer('repeated') end
if redis.call('SCARD', ACTIVE) >= args.max_active then return answer('full') end
for i = 9, #KEYS do
  if redis.call('EXISTS', KEYS[i]) == 0 then return answer('missing') end
end

redis.call('HSET', JOB, 'id', args.job, 'status', 'queued', 'created_at', now)
for name, value in pairs(args.fields) do redis.call('HSET', JOB, name, value) end
for i = 9, #KEYS do redis.call('SADD', USES, KEYS[i]) end
store_blobs(SCRATCH)
redis.call('ZADD', ALL_JOBS, now, args.job)
redis.call('SADD', ACTIVE, args.job)
if args.remember_seconds > 0 then
  redis.call('HSET', IDEMPOTENCY, 'job', args.job, 'fingerprint', args.fingerprint)
  redis.call('EXPIRE', IDEMPOTENCY, args.remember_seconds)
end
begin_stage(args.stage, 1)
return answer('created')
