import { PLANTED_IN_SHADOWS } from './planted-in-shadows.ts';

/** Faults that the simulation must catch. Each is the file, a piece of its text, and what takes that piece's place. */
export const PLANTED_FAULTS: Record<
  string,
  readonly [file: string, text: string, fault: string, story?: string]
> = {
  ...PLANTED_IN_SHADOWS,
  'a rotated refresh token is thrown away': [
    'grants/lwa.ts',
    'data?.refresh_token || grant.refresh_token',
    'grant.refresh_token || data?.refresh_token',
  ],
  'the lease is ignored': ['grants/refresher.ts', ' || (lease && lease.until > now)', ''],
  'new tokens do not fall back to the queue': [
    'grants/refresher.ts',
    'await outbox.send<TokensMessage>',
    'void Array.of',
  ],
  'a refresh whose answer is lost is not made again': [
    'grants/refresher.ts',
    'outbox.send<FollowUpJob>',
    'Array.of',
    'single-fault',
  ],
  'an outcome does not fall back to the queue': [
    'directives/outcome-keeper.ts',
    'await outbox.send<StateMessage>',
    'void Array.of',
    'single-fault',
  ],
  'a message that the queue refuses does not overflow into the table': [
    'outbox/outbox.ts',
    'await messageStore.overflow(message);',
    '',
  ],
  "a device's messages share no group": [
    'outbox/message.ts',
    "kind === 'later' || kind === 'refresh'",
    'true',
  ],
  'a report that may land late is not followed up': [
    'reporting/delivery.ts',
    'answer.mayLand &&',
    'false &&',
    'single-fault',
  ],
  'what an ended grant had yet to get is dropped': [
    'grants/grant-ender.ts',
    'return withResync(',
    'return ((same) => same)(',
    'single-fault',
  ],
  'a new link inherits nothing': [
    'grants/linker.ts',
    '...withResync(',
    '...((same) => same)(',
    'single-fault',
  ],
  'a restored grant gets no resync': [
    'grants/suspensions.ts',
    'withResync(replaceGrant(',
    '((same) => same)(replaceGrant(',
    'lasting',
  ],
  'a link is not reviewed': ['grants/linker.ts', 'this.#arrangeReview(', 'Array.of(', 'single-fault'],
  'what a command asked does not fall back to the queue': [
    'directives/outcome-waiter.ts',
    'await outbox.send<ExpectationMessage>',
    'void Array.of',
    'single-fault',
  ],
  'a suspension does not end by time': [
    'reporting/delivery.ts',
    'await suspensions.arrangeProbe(',
    'void Array.of(',
    'lasting',
  ],
  'a refusal counts though the login server is not seen to be sound': [
    'identity/login-server.ts',
    '!(await this.#passesControlCheck(refusal, deadline))',
    'this.#record.controlsFor(token, refusal.ground).length === 0',
  ],
  'false routine: every report goes twice': [
    'reporting/delivery.ts',
    'const answer = await this.#post(report);',
    'const answer = await this.#post(report).then(() => this.#post(report));',
  ],
  'false routine: a backlog or a resend fires': [
    'reporting/undelivered-reports.ts',
    '=> boolean = () => false',
    '=> boolean = () => true',
  ],
  'false routine: the cause is lost': [
    'reporting/undelivered-reports.ts',
    '? latest.cause :',
    "? 'PHYSICAL_INTERACTION' :",
  ],
  'false routine: an edge is sent again when its cursor is not stored': [
    'reporting/device-reporter.ts',
    'if (!step.startsRoutine) return move();',
    'if (step) return move();',
    'single-fault',
  ],
  'missed routine: doorbells never ring': ['outbox/message.ts', 'event: MINUTE', 'event: 0'],
  'missed routine: an edge waits behind a long backoff': [
    'reporting/batch-consumer.ts',
    'longestBackoff: 6',
    'longestBackoff: 120',
  ],
  'missed routine: an edge is folded into a backlog': [
    'reporting/undelivered-reports.ts',
    'const trigger = changes[first];',
    'const trigger = undefined;',
  ],
  'missed routine: an edge is not tried after a stray verdict or an outage': [
    'reporting/device-reporter.ts',
    'delivery.isUrgent ||=',
    'void',
  ],
  'a record expires like a doorbell press': ['outbox/message.ts', 'record: 30 * DAY', 'record: MINUTE'],
  'a report has no context': [
    'reporting/undelivered-reports.ts',
    '(sample, slot) => !inPayload(sample, slot)',
    '() => false',
  ],
  'a DeleteReport names a device that is back': [
    'reporting/endpoint-reuse.ts',
    'id === stored.document.device?.endpoint.endpointId',
    'false',
  ],
  'an endpoint id passes to another owner with no DeleteReport': [
    'devices/households/shared-entries.ts',
    'relevant.some((grant) => hasUndelivered(view, grant))',
    'false',
    'single-fault',
  ],
  'an endpoint id is freed while its announcement may still land': [
    'reporting/delivery.ts',
    'this.#noteUnanswered(message)',
    'undefined',
    'device-life',
  ],
  'erasure deletes nothing': ['reporting/user-eraser.ts', '[...erasable, ...earlierReceipts]', '[]'],
  "erasure leaves an owner's id with their members": [
    'devices/households/households.ts',
    'await this.#deps.sharedEntries.forgetOwner(pair)',
    'void pair',
  ],
  "erasure is undone by the user's next directive": ['grants/link-store.ts', 'isStray ?', 'false ?'],
  'a lasting fault is tried every minute for ever': [
    'grants/suspensions.ts',
    'RETRIED_FOR = 12 * HOUR',
    'RETRIED_FOR = Infinity',
    'lasting',
  ],
  'a newer account binding ends no grant': ['grants/grant-ender.ts', 'overtaken.includes(id)', 'false'],
  'a notice is sent though it is no longer true': [
    'reporting/notifier.ts',
    "isLinked !== (type === 'linked')",
    'false',
  ],
  'a late outcome is stored as it came': ['devices/late-commands.ts', 'withoutSecrets(posted)', 'posted'],
  '`desired` is dated by its outcome': [
    'devices/outcome.ts',
    "from: 'desired', time: sentAt",
    "from: 'desired', time: receivedAt",
  ],
  'a failure in words of its own is a success': ['devices/outcome.ts', 'if (denial)', 'if (false)'],
  'an outcome may be dated after the next command': [
    'directives/control.ts',
    'keeper.noteSent(command, request)',
    'Array.of()',
    'single-fault',
  ],
  'a post from before a command ends it': ['devices/awaited-commands.ts', ' && dateOf(post) >= sentAt', ''],
  'a post that overtakes the 202 ends nothing': [
    'directives/control.ts',
    '(await keeper.noteSent(command, request, awaited)) ?? wait()',
    'keeper.noteSent(command, request, awaited).then(wait)',
    'single-fault',
  ],
  "a post's retry does not finish the command that it ended": [
    'state-api/operations/state.ts',
    'await endAwaited(',
    'if (committed.changed.length > 0) await endAwaited(',
    'single-fault',
  ],
  'a command that is noted through the queue misses an earlier post': [
    'reporting/fallback-writes.ts',
    'await endAwaited(',
    'void Array.of(',
    'single-fault',
  ],
  'posts count in the order in which they are stored': ['devices/merge.ts', 'byTime || byOrder', '0'],
  'a pull undoes a later PUT or DELETE': [
    'devices/definition-dates.ts',
    '(record.definedAt ?? record.definedSequence) > time',
    'time < 0',
  ],
  'sharing: a shared-device entry gives access without its share': [
    'devices/households/shared-entries.ts',
    'return sharedAt === undefined ? undefined : { stored, device, sharedAt };',
    'return { stored, device, sharedAt: sharedAt ?? 0 };',
  ],
  'sharing: a command is answered without a second look at the share': [
    'directives/caller.ts',
    'if (!target.member) return true;',
    'if (target) return true;',
  ],
  'sharing: a removal is answered before it is stored': [
    'devices/households/households.ts',
    'await this.#revoke(pair, changeId);',
    'void this.#revoke(pair, changeId).catch(() => {});',
  ],
  'sharing: a slow PUT undoes a removal': [
    'devices/households/share.ts',
    'dateOf(current) > arrivedAt',
    'false',
  ],
  'sharing: a deleted device stays on the list': [
    'devices/remover.ts',
    'this.#deps.shares.takeOff(',
    'Promise.resolve(',
  ],
  'sharing: deleting a member ends no share': [
    'devices/households/households.ts',
    ", ...pairsOf(userId, userLinks, 'owners')]",
    ']',
  ],
  'sharing: a share is not reviewed': [
    'devices/households/share-store.ts',
    'return outbox.sendAt(',
    'return Promise.resolve(',
  ],
  "sharing: a member's new link is not reviewed for shared devices": [
    'reporting/link-review.ts',
    '(await sharedEntries.withOwn(userId)).filter((stored) => hasChangedSince(stored, EVERYTHING));',
    '(await deps.devices.list(userId)).filter((stored) => hasChangedSince(stored, EVERYTHING));',
  ],
  'forwarding: a failed call is repeated': [
    'directives/forwarding/forwarder.ts',
    "await this.#forward(event, 'event')",
    "await this.#forward(event, 'event').catch(() => this.#forward(event, 'event'))",
  ],
  'forwarding: a forwarder waits too long': [
    'directives/forwarding/forwarder.ts',
    'startedAt + TIME_TO.forward',
    'startedAt + 2 * TIME_TO.forward',
  ],
  'forwarding: the deadline counts from the arrival at home': [
    'directives/forwarding/arrival.ts',
    'Math.min(arrivedAt, direct.startedAt)',
    'direct.startedAt',
  ],
  "forwarding: a grant gets the home region's gateway": [
    'directives/forwarding/arrival.ts',
    'alexaRegion: region',
    "alexaRegion: 'NA'",
  ],
  'a gateway is never known to be down': [
    'platform/circuit-breaker.ts',
    'users.size >= DOWN_FOR_USERS',
    'false',
    'outage',
  ],
  'resale: a former owner is removed only by the review': [
    'devices/registry.ts',
    'await remover.evictFormerOwners(claim, await owners.take(claim, target, date), changeId);',
    'await owners.take(claim, target, date);',
    'device-life',
  ],
  'resale: a directive finds the device that was just removed': [
    'directives/caller.ts',
    'const { device } = stored.document;',
    'const device = stored.document.device ?? stored.document.journal.at(-1)?.before.device;',
    'device-life',
  ],
  'resale: the slower of two PUTs is not kept out': [
    'devices/remover.ts',
    'return mayLand ?',
    'return false ?',
    'device-life',
  ],
  "resale: a seller's PATCH keeps the device": [
    'devices/remover.ts',
    '(current.claimDates?.[claim] ?? 0) > owner.date',
    'isNewerThan(current, owner.date)',
    'device-life',
  ],
  'resale: the review queues no report': [
    'reporting/owner-review.ts',
    'await updater.commit(',
    'void (',
    'device-life',
  ],
  'resale: the owner record keeps an erased user': [
    'reporting/owner-review.ts',
    'gone.push(claimant);',
    '',
    'device-life',
  ],
  'a PUT ignores the dates of its state': [
    'devices/definition-dates.ts',
    'dates?.has(key)',
    'false',
    'device-life',
  ],
  'hubs: a retry does not make up for a lost review': [
    'devices/device-updater.ts',
    'if (stored && hasHubChange(stored))',
    'if (stored && hasHubChange(stored) && stored.document.hubSequence !== commit.seen?.document.hubSequence)',
    'device-life',
  ],
  'hubs: a circle of hubs keeps itself offline': [
    'devices/hubs/connectivity.ts',
    'isUnreachable(ownReadings(sample))',
    'isUnreachable(sample)',
    'device-life',
  ],
  'hubs: members are not told that a hub has come or gone': [
    'reporting/hub-review.ts',
    'await jobs.relay(target);',
    ';',
    'device-life',
  ],
};

/**
 * Faults that the simulation is not known to catch. Each is a race that a test in test/lambda/devices/households holds.
 * `test:planted` lists them, and plants one only if a pattern names it.
 */
export const UNCAUGHT_FAULTS: typeof PLANTED_FAULTS = {
  'sharing: the share is read before the device': [
    'devices/households/shared-entries.ts',
    'undefined : { stored, device, sharedAt };',
    'undefined : { stored: (await this.#deps.devices.read(source)) ?? stored, device, sharedAt };',
  ],
  'sharing: a change that lands behind a new shared-device entry is missed': [
    'devices/households/shared-entry.ts',
    'sequence > entry.sourceSequence && sequence <= entry.sequence',
    'sequence < 0',
  ],
};
