-- Put before every script that changes a job.
-- KEYS[1..6]: the job, its open tasks, its scratch, the items it uses, the active jobs, the totals.
-- ARGV[1]: the script's parameters as a JSON object, always with `job` (its id) and `lease_seconds`.
-- Every script answers {verdict, tickets}. A ticket is {id, stage, index}, for the caller to
-- put in the queue; if the caller dies first, reconcile.lua issues another.
--
-- A job is in one stage at a time, and a stage is tasks 0 .. n-1. A task is unoffered (at or
-- past `next_task`), open (it has a record in TASKS) or done. An open task is waiting in the
-- queue, or has a `holder` who must renew its `deadline`.
local JOB, TASKS, SCRATCH, USES, ACTIVE, TOTALS = unpack(KEYS, 1, 6)
local args = cjson.decode(ARGV[1])

local LEASE_SECONDS = args.lease_seconds
-- Tasks of one job that may wait in the queue. Each claim offers another, so any number of
-- workers is fed, while a new job queues behind only this many tasks of each older one.
local WINDOW = 2
-- An error will most likely recur. A lost worker is more often the machine's fault than the
-- task's, but a task that always runs out of memory must end too.
local MAX_SETBACKS = {refused = 1, error = 3, lost = 10}

-- Redis's clock is the only one, so workers' clocks need not agree.
local clock = redis.call('TIME')
local now = clock[1] + clock[2] / 1e6
local tickets = {}

local function answer(verdict)
  return {verdict, tickets}
end

local function field(name)
  return redis.call('HGET', JOB, name)
end

local function is_active()
  return redis.call('SISMEMBER', ACTIVE, args.job) == 1
end

local function save(task)
  redis.call('HSET', TASKS, task.index, cjson.encode(task))
end

local function open_tasks()
  local tasks = {}
  for i, record in ipairs(redis.call('HVALS', TASKS)) do
    tasks[i] = cjson.decode(record)
  end
  return tasks
end

-- The task that args.stage and args.index name, unless it is done or its job has ended.
local function named_task()
  local record = field('stage') == args.stage and redis.call('HGET', TASKS, args.index)
  return record and cjson.decode(record)
end

local function offer(task)
  task.holder = nil
  task.ticket = args.job .. '-' .. redis.call('HINCRBY', JOB, 'tickets', 1)
  task.deadline = now + LEASE_SECONDS
  save(task)
  table.insert(tickets, {task.ticket, field('stage'), task.index})
end

local function fill_window()
  local waiting = 0
  for _, task in ipairs(open_tasks()) do
    if not task.holder then waiting = waiting + 1 end
  end
  while waiting < WINDOW and tonumber(field('next_task')) < tonumber(field('tasks')) do
    offer({index = redis.call('HINCRBY', JOB, 'next_task', 1) - 1, counts = {}, setbacks = {}})
    waiting = waiting + 1
  end
end

local function begin_stage(stage, tasks)
  redis.call('HDEL', JOB, 'stage_started_at', 'count:work', 'large')
  redis.call('HSET', JOB, 'stage', stage, 'tasks', tasks, 'next_task', 0)
  fill_window()
end

local function end_job(status)
  -- Deleting comes first: a full Redis lets a script go on once it has written.
  redis.call('DEL', TASKS, SCRATCH, USES)
  redis.call('SREM', ACTIVE, args.job)
  redis.call('HSET', JOB, 'status', status, 'finished_at', now)
  redis.call('HINCRBY', TOTALS, 'ended:' .. status, 1)
end

-- Offer a task again, or fail the job if this kind of setback has happened too often.
local function set_back(task, kind, cause)
  local count = (task.setbacks[kind] or 0) + 1
  task.setbacks[kind] = count
  redis.call('HINCRBY', TOTALS, 'setback:' .. kind, 1)
  if count < (MAX_SETBACKS[kind] or math.huge) then
    offer(task)
    return 'retried'
  end
  if count > 1 then
    cause = string.format('Task %d of stage %s failed %d times. Last cause: %s',
      task.index, field('stage'), count, cause)
  end
  end_job('failed')
  redis.call('HSET', JOB, 'error', cause)
  return 'failed'
end

-- Tasks report their own running totals. A repeated task passes through the same totals, so
-- adding only what exceeds its best so far counts every sample exactly once.
local function add_counts(task, counts)
  for name, total in pairs(counts) do
    local gain = total - (task.counts[name] or 0)
    if gain > 0 then
      task.counts[name] = total
      gain = string.format('%d', gain)
      redis.call('HINCRBY', JOB, 'count:' .. name, gain)
      if name == 'samples' then redis.call('HINCRBY', TOTALS, name, gain) end
    end
  end
end

-- Copy ARGV[2..], which are names and binary values in turn, into a hash.
local function store_blobs(key)
  for i = 2, #ARGV, 2 do
    redis.call('HSET', key, ARGV[i], ARGV[i + 1])
  end
end

