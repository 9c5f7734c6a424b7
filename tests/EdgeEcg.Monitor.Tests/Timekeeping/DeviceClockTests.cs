using EdgeEcg.Monitor.Timekeeping;
using static EdgeEcg.Monitor.Tests.TestMachine;

namespace EdgeEcg.Monitor.Tests.Timekeeping;

public sealed class DeviceClockTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly TestMachine _machine = new();

    [Theory]
    [InlineData("time server")]
    [InlineData("backup clock")]
    [InlineData("clinic")]
    public void Dates_from_1970_and_from_after_each_step_are_put_right_once_the_time_is_known(string source)
    {
        var clock = _machine.Clock();
        var dates = new List<(DateTimeOffset At, Dating Dating)>();
        foreach (var stepDays in new[] { 0, 40_000, -9_000 })
        {
            _machine.Error += TimeSpan.FromDays(stepDays);
            clock.Check();
            dates.Add(clock.Read());
            _machine.Pass(Hour);
        }

        Assert.Equal((1970, null), (dates[0].At.Year, clock.Offset));
        Assert.True(clock.Correct(dates[0].At, dates[0].Dating).Unsure);
        switch (source)
        {
            case "time server":
                _machine.Synchronise();
                clock.Check();
                break;
            case "backup clock":
                clock.LearnFromBackup(-_machine.Error);
                break;
            default:
                clock.Learn(TimeSource.Clinic, _machine.TrueNow);
                break;
        }

        Assert.Equal(
            [(Truth, false), (Truth + Hour, false), (Truth + (2 * Hour), false)],
            dates.Select(date => clock.Correct(date.At, date.Dating)));
        Assert.Equal(-_machine.Error, clock.Offset);
    }

    [Fact]
    public void Once_the_time_is_known_neither_a_step_nor_a_lesser_source_nor_a_restart_moves_it()
    {
        _machine.Synchronise();
        var clock = _machine.Clock();

        _machine.Error = -Hour;
        clock.Check();
        clock.LearnFromBackup(5 * Hour);
        clock.Learn(TimeSource.Clinic, Truth + Hour);

        Assert.Equal((Truth, Hour, Truth), (clock.Now, clock.Offset, _machine.Clock(clock.Boot).Now));
    }

    [Fact]
    public void A_source_that_has_lost_the_time_itself_is_not_believed()
    {
        var clock = _machine.Clock();

        clock.Learn(TimeSource.Clinic, new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero));

        Assert.False(clock.IsKnown);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(40_000)]
    public void A_boot_that_never_learnt_the_time_stays_unsure_but_in_order_between_its_neighbours(int stepDays)
    {
        _machine.Synchronise();
        var first = _machine.Clock();
        _machine.Pass(Hour);
        List<Boot> boots = [first.Boot];
        _machine.Reboot(Hour);
        _machine.Error += TimeSpan.FromDays(stepDays);
        var second = _machine.Clock([.. boots]);
        _machine.Pass(Hour);
        var (guessed, dating) = second.Read();
        boots.Add(second.Boot);
        _machine.Reboot(Hour);
        _machine.Synchronise();

        var (at, unsure) = _machine.Clock([.. boots]).Correct(guessed, dating);

        Assert.True(unsure);
        Assert.InRange(at, Truth + Hour, _machine.TrueNow);
    }

    [Fact]
    public void A_record_that_was_dated_an_instant_before_the_time_was_learnt_is_still_put_right()
    {
        var clock = _machine.Clock();
        var made = Examples.Record() with { RecordedAt = clock.Now };
        clock.Learn(TimeSource.Clinic, Truth);

        var (record, dating) = clock.Date(made);

        Assert.Equal(Truth, clock.Correct(record, dating!).RecordedAt);
    }

    [Fact]
    public void A_record_from_before_a_restart_keeps_its_own_date()
    {
        var made = Examples.Record() with { RecordedAt = Truth - Hour };

        Assert.Equal((made, null), _machine.Clock().Date(made));
    }

    [Fact]
    public void Two_processes_on_linux_count_from_the_same_boot()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux names its boots.");
        var one = MachineClock.Of(TimeProvider.System);
        var before = one.Uptime();

        var other = MachineClock.Of(TimeProvider.System);

        Assert.Equal(one.BootId, other.BootId);
        Assert.InRange(other.Uptime(), before, one.Uptime());
    }
}
