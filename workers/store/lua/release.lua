-- Give up a task that was not finished. args: stage, index, holder, setback, cause.
local task = named_task()
if not task or task.holder ~= args.holder then return answer('stale') end
if args.setback == 'overstayed' then redis.call('HSET', JOB, 'large', 1) end
return answer(set_back(task, args.setback, args.cause))
