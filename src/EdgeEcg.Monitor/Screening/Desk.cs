using System.Security.Cryptography;
using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Screening;

internal enum Stage
{
    Nobody,
    Leads,
    Recording,
    Result,
}

/// <summary>Why the electrodes may be on someone other than the person entered.</summary>
internal enum Doubt
{
    None,

    /// <summary>They have not come off since the person before.</summary>
    NotMoved,

    /// <summary>They all came off after they were on this person.</summary>
    Moved,
}

/// <summary>Where the screening stands.</summary>
/// <param name="Step">An action must quote this, so that it applies to what its page showed or not at all.</param>
/// <param name="Wearer">With <see cref="Doubt.NotMoved"/>, the ID of the person before.</param>
/// <param name="Namesake">An earlier person of this ID whose age or sex differs, so that one may be mistyped.</param>
internal sealed record DeskState(
    string Step,
    Stage Stage,
    Person? Person,
    Doubt Doubt,
    string? Wearer,
    Person? Namesake,
    bool GoodLeads,
    bool LooksUrgent,
    IReadOnlyList<Advice> Advice,
    double SecondsLeft,
    Screened? Result);

/// <summary>
/// The health worker's round: enter, wait for good leads, record, result, next. There is one round for all pages. An
/// action that is refused returns false and changes nothing.
/// </summary>
internal sealed class Desk
{
    // A person who was entered and then forgotten must not be given the next comer's ECG.
    private const long ForgottenFrames = 15 * 60 * SampleClock.RateHz;

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly Register _register;
    private readonly LeadWatch _leads;
    private string _step = "";
    private long _stepAt;
    private Stage _stage;
    private Person? _person;
    private Person? _namesake;
    private Take? _take;
    private string? _resultId;
    private string? _wearerId;
    private bool _worn;

    public Desk(Switchboard board, Register register)
    {
        (_board, _register) = (board, register);
        _leads = new LeadWatch(board.Montage, FrontEndSettings.Options(board.Settings).JudgesContact);

        // The electrodes may have stayed on through a restart.
        _wearerId = register.Latest("", 1) is [var last] ? last.Person.Id : null;
        Go(Stage.Nobody);
        board.FramesCame += OnFrames;
        board.WindowJudged += OnWindow;
    }

    public DeskState State
    {
        get
        {
            lock (_lock)
            {
                var doubt = _stage == Stage.Leads ? DoubtNow : Doubt.None;
                return new DeskState(
                    _step,
                    _stage,
                    _person,
                    doubt,
                    doubt == Doubt.NotMoved ? _wearerId : null,
                    _namesake,
                    _leads.IsGood,
                    _leads.LooksUrgent,
                    _leads.Remedies,
                    _take?.SecondsLeft ?? 0,
                    _stage == Stage.Result ? _register.Find(_resultId!) : null);
            }
        }
    }

    private Doubt DoubtNow => (_worn, _leads.Moved) switch
    {
        (true, true) => Doubt.Moved,
        (false, false) when _wearerId is not null && !_person!.Is(_wearerId) => Doubt.NotMoved,
        _ => Doubt.None,
    };

    public bool Enter(string? step, Person person) => Act(step, () => _stage == Stage.Nobody, () =>
    {
        (_person, _worn, _namesake) = (person, false, _register.Namesake(person));
        Go(Stage.Leads);
    });

    /// <summary>Settles a doubt, with the ID that the person who wears the electrodes gives.</summary>
    public bool Confirm(string? step, string? id) => Act(step, () => _stage == Stage.Leads && _person!.Is(id), () =>
    {
        NoteWearer();
        _worn = false;
        Go(Stage.Leads);
    });

    /// <param name="anyway">True records on poor leads too, which may be the best that a person can give.</param>
    public bool Record(string? step, bool anyway) => Act(
        step,
        () => _stage == Stage.Leads && DoubtNow == Doubt.None && (anyway || _leads.IsGood),
        () =>
        {
            NoteWearer();
            Go(Stage.Recording);
            _take = new Take(_board, _person!);
        });

    /// <summary>Goes back to the leads with the same person. A recording under way is dropped.</summary>
    public bool Again(string? step) =>
        Act(step, () => _stage is Stage.Recording or Stage.Result, () => Go(Stage.Leads));

    /// <summary>Ends this person's turn. A recording under way is dropped.</summary>
    public bool Next(string? step) => Act(step, () => _stage != Stage.Nobody, Leave);

    private bool Act(string? step, Func<bool> allowed, Action act)
    {
        lock (_lock)
        {
            if (step != _step || !allowed())
            {
                return false;
            }

            act();
            return true;
        }
    }

    // A step is random, so that a page from before a restart cannot quote it.
    private void Go(Stage stage) =>
        (_stage, _step, _stepAt, _take) = (stage, RandomNumberGenerator.GetHexString(16), _leads.Position, null);

    private void NoteWearer()
    {
        (_wearerId, _worn) = (_person!.Id, true);
        _leads.Mark();
    }

    private void Leave()
    {
        // A person who leaves without a result may still wear the electrodes, unless they never got them.
        if (_stage != Stage.Result && DoubtNow != Doubt.NotMoved)
        {
            NoteWearer();
        }

        (_person, _namesake) = (null, null);
        Go(Stage.Nobody);
    }

    private void OnWindow(JudgedWindow window)
    {
        lock (_lock)
        {
            _leads.Observe(window);
        }
    }

    private void OnFrames(long start, ReadOnlySpan<Frame> frames, Electrodes off)
    {
        while (_register.TakeUnsent() is { } unsent)
        {
            _board.Tell(unsent);
        }

        if (Advance(start, frames, off) is not { } record)
        {
            return;
        }

        if (record.Urgency == Urgency.Urgent)
        {
            _board.Update(now => now with { Urgent = new UrgentAlert(record.Kind, _board.Time.GetUtcNow()) });
        }

        _board.Tell(record);
    }

    /// <returns>A record to send, when these frames complete one.</returns>
    private FlaggedRecord? Advance(long start, ReadOnlySpan<Frame> frames, Electrodes off)
    {
        lock (_lock)
        {
            _leads.Observe(start, frames.Length, off);
            if (_stage == Stage.Leads && _leads.Position - _stepAt > ForgottenFrames)
            {
                Leave();
            }
            else if (_stage == Stage.Leads && !_worn && _leads.IsGood && DoubtNow == Doubt.None)
            {
                NoteWearer();
            }

            if (_take?.Add(frames, off) is not { } taken || !_take.IsFull)
            {
                return null;
            }

            var (entry, record) = _take.Judge(start + taken);
            _register.Add(entry, record);
            _resultId = entry.Id;
            Go(Stage.Result);
            return entry.AwaitsOutbox ? record : null;
        }
    }
}
