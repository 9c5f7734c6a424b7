using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Tests.Peripherals;

public sealed class ButtonTests : IDisposable
{
    private readonly Wearable _device = new Wearable().Fit(Parts.Button, Parts.Buzzer, Parts.Led);

    public void Dispose() => _device.Dispose();

    [Fact]
    public void A_press_on_bouncing_contacts_is_one_symptom_and_one_beep()
    {
        Move(down: true);
        _device.Pass(0.03);
        _device.Wake();
        var sounding = _device.Sounding(1);
        Move(down: false);

        Assert.Equal((0.15, 0.0), (Math.Round(sounding, 2), _device.Sounding(10)));
        Assert.Equal(1, Symptoms());
    }

    [Fact]
    public void A_wearer_who_faints_on_the_button_is_heard_before_it_is_let_go()
    {
        Move(down: true);
        _device.Pass(0.1);

        Assert.Equal(1, Symptoms());
    }

    [Fact]
    public void A_spike_on_the_wire_is_no_press()
    {
        Press(0.01);
        _device.Pass(10);

        Assert.Equal(0, Symptoms());
    }

    [Fact]
    public void Anxious_presses_are_one_symptom_and_a_later_one_is_another()
    {
        Press(0.2);
        Press(0.2);
        _device.Pass(10);
        Press(0.2);

        Assert.Equal(2, Symptoms());
    }

    [Fact]
    public void A_long_press_silences_this_alert_but_neither_its_light_nor_the_next()
    {
        Alert("vt");
        Assert.Equal(0.25, _device.Sounding(6), 0.02);

        Press(2.5);

        Assert.Equal((0.0, 0), (_device.Sounding(10), Symptoms()));
        Assert.Equal(0.5, _device.Shining(10), 0.05);
        Alert("vf");
        Assert.Equal(0.25, _device.Sounding(6), 0.02);
    }

    [Fact]
    public void A_silenced_alert_gives_the_light_back_after_an_hour()
    {
        Alert("vt");
        Press(2.5);

        _device.Time.Advance(TimeSpan.FromMinutes(59));
        Assert.Equal(0.5, _device.Shining(10), 0.05);
        _device.Time.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal(0.01, _device.Shining(20), 0.002);
    }

    [Fact]
    public void The_clinic_profile_records_no_symptom_and_does_not_say_that_it_has()
    {
        using var device = new Wearable(profile: Profile.Clinic).Fit(Parts.Button, Parts.Buzzer);

        device.Buses.Drive(device.Settings.ButtonPin, false);
        device.Pass(0.1);
        device.Wake();

        Assert.Equal((0.0, null), (device.Sounding(1), device.Board.TakeOrder()));
    }

    [Fact]
    public void A_short_press_in_an_alert_is_a_symptom_and_silences_nothing()
    {
        Alert("vt");

        Press(0.5);

        Assert.Equal(1, Symptoms());
        Assert.Equal(0.25, _device.Sounding(6), 0.02);
    }

    [Fact]
    public void The_warning_of_a_charger_cannot_be_silenced()
    {
        Alert("vt");
        _device.Change(now => now with { Charging = true });

        Press(2.5);
        Press(2.5);

        Assert.Equal(0.8, _device.Sounding(10), 0.02);
    }

    [Fact]
    public void A_button_that_stays_down_is_a_fault()
    {
        Move(down: true);

        Assert.Contains("held down", Assert.Throws<IOException>(() => _device.Pass(70)).Message);
    }

    [Fact]
    public void A_monitor_that_runs_winks_and_a_loose_electrode_doubles_that_in_silence()
    {
        Assert.Equal(0.01, _device.Shining(20), 0.002);

        _device.Change(now => now with { Loose = Signals.Electrodes.V3 });

        Assert.Equal(0.1, _device.Shining(20), 0.002);
        Assert.Equal(0, _device.Sounding(20));
    }

    [Fact]
    public void Minutes_without_a_readable_ECG_chirp()
    {
        _device.Change(now => now with { UnreadableSeconds = 120 });

        Assert.Equal(0.02, _device.Sounding(10), 0.002);
    }

    private void Alert(string kind) => _device.Change(now => now with { Urgent = new(kind, _device.Time.GetUtcNow()) });

    private void Press(double seconds)
    {
        Move(down: true);
        _device.Pass(seconds);
        Move(down: false);
    }

    private void Move(bool down)
    {
        foreach (var high in new[] { !down, down, !down })
        {
            _device.Buses.Drive(_device.Settings.ButtonPin, high);
            _device.Wake();
        }
    }

    private int Symptoms()
    {
        var count = 0;
        for (; _device.Board.TakeOrder() is { } order; count++)
        {
            Assert.Equal(new Order.Symptom(), order);
        }

        return count;
    }
}
