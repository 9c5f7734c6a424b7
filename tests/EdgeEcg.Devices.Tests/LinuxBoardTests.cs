using System.Collections.Concurrent;
using System.Device.Gpio;
using System.IO.Pipes;
using EdgeEcg.Devices.Acquisition;
using EdgeEcg.Devices.Linux;
using EdgeEcg.Devices.Peripherals;
using Microsoft.Win32.SafeHandles;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

/// <summary>A folder stands for /dev. Each chip's file holds its label, and a pipe stands for each line.</summary>
public sealed class LinuxBoardTests : IDisposable
{
    private readonly TempFolder _devices = new();
    private readonly Dictionary<int, (byte[] Request, AnonymousPipeServerStream Events)> _lines = [];
    private bool _oldKernel;
    private byte _level;

    public LinuxBoardTests() => Assert.SkipUnless(OperatingSystem.IsLinux(), "Devices are opened on Linux.");

    public void Dispose()
    {
        _lines.Values.ToList().ForEach(line => line.Events.Dispose());
        _devices.Dispose();
    }

    [Theory]
    [InlineData("", "dtparam=spi=on")]
    [InlineData("spidev0.0=", "no GPIO chip")]
    [InlineData("spidev0.0= gpiochip4=pinctrl-rp1", "apt install gpiod")]
    [InlineData("spidev0.0= gpiochip0=gpio0 gpiochip1=gpio1", "Set GpioChip")]
    public void The_first_thing_that_a_board_lacks_is_named_with_its_remedy(string devices, string remedy)
    {
        _oldKernel = true;

        var refusal = Assert.Throws<FrontEndException>(() => LiveFrontEnd.Open(new(), Board(devices)));

        Assert.Equal("no-device", refusal.Code);
        Assert.Contains(remedy, refusal.Message);
    }

    [Theory]
    [InlineData(2, "107d517a80.pwm", "", "1f00098000.pwm")]
    [InlineData(0, "1f00098000.pwm", "1f0009c000.pwm")]
    [InlineData(0, "fe20c000.pwm")]
    [InlineData(0)]
    public void The_buzzer_gets_the_headers_pwm_however_the_kernel_numbers_it(int header, params string[] chips)
    {
        foreach (var (number, device) in chips.Index().Where(chip => chip.Item != ""))
        {
            Directory.CreateDirectory(_devices[$"pwm/pwmchip{number}"]);
            Directory.CreateSymbolicLink(_devices[$"pwm/pwmchip{number}/device"], $"../../../{device}");
        }

        Assert.Equal(header, LinuxBuses.HeaderPwmChip(_devices["pwm"]));
    }

    [Theory]
    [InlineData("spidev0.0", "gpiochip0=x", "usermod -aG spi")]
    [InlineData("gpiochip0", "spidev0.0=", "usermod -aG gpio")]
    public void A_device_that_may_not_be_opened_names_the_group_to_join(string denied, string others, string remedy)
    {
        // Opening a folder is denied to root too.
        Directory.CreateDirectory(_devices[denied]);

        var refusal = Assert.Throws<FrontEndException>(() => LiveFrontEnd.Open(new(), Board(others)));

        Assert.Contains(remedy, refusal.Message);
    }

    [Fact]
    public void A_chip_is_held_by_one_program_at_a_time()
    {
        var board = Board("spidev0.0= gpiochip0=pinctrl-bcm2711");
        using (LiveFrontEnd.Open(new(), board))
        {
            Assert.Equal("device-busy", Assert.Throws<FrontEndException>(() => LiveFrontEnd.Open(new(), board)).Code);
        }

        LiveFrontEnd.Open(new(), board).Dispose();
    }

    [Theory]
    [InlineData("gpiochip0=pinctrl-bcm2711 gpiochip1=raspberrypi-exp-gpio", null, 0)]
    [InlineData("gpiochip0=gpio-brcmstb@107d508500 gpiochip4=pinctrl-rp1", null, 4)]
    [InlineData("gpiochip10=gpio-brcmstb@107d508500 gpiochip0=pinctrl-rp1 gpiochip4=pinctrl-rp1", null, 0)]
    [InlineData("gpiochip1=300b000.pinctrl", null, 1)]
    [InlineData("gpiochip0=gpio0 gpiochip3=gpio3", 3, 3)]
    public void The_header_is_found_on_a_pi_4_and_5_and_is_set_on_other_boards(string chips, int? set, int found) =>
        Assert.Equal(found, Board(chips).FindGpio(new() { GpioChip = set }).Chip.Id);

    [Theory]
    [InlineData(false, "libgpiod.so.2", GpioDriverKind.Auto, GpioDriverKind.Kernel)]
    [InlineData(true, "libgpiod.so.2 libgpiod.so.3", GpioDriverKind.Auto, GpioDriverKind.Libgpiod1)]
    [InlineData(false, "libgpiod.so.3", GpioDriverKind.Libgpiod2, GpioDriverKind.Libgpiod2)]
    public void The_driver_is_chosen_by_the_kernel_and_the_libraries_or_by_its_setting(
        bool oldKernel, string libraries, GpioDriverKind set, GpioDriverKind chosen)
    {
        _oldKernel = oldKernel;

        Assert.Equal(chosen, Board("gpiochip0=x", libraries).FindGpio(new() { GpioDriver = set }).Driver);
    }

    [Fact]
    public void An_output_is_asked_of_the_kernel_with_its_first_level()
    {
        using var gpio = Board("gpiochip0=x").OpenGpio(new());

        gpio.OpenPin(24, PinMode.Output, PinValue.High);
        gpio.Write(24, PinValue.High);

        // Offsets in a gpio_v2_line_request, without the consumer's name.
        var set = _lines[24].Request.Index().Where(at => at is { Item: not 0, Index: < 256 or >= 288 });
        Assert.Equal(
            "0:24 288:8 296:1 320:2 328:1 336:1 560:1 565:4",
            string.Join(' ', set.Select(at => $"{at.Index}:{at.Item}")));
        Assert.Equal(PinValue.High, gpio.Read(24));
    }

    [Fact]
    public void Each_edge_of_a_burst_reaches_its_callback()
    {
        using var gpio = Board("gpiochip0=x").OpenGpio(new());
        var heard = new ConcurrentQueue<PinEventTypes>();
        gpio.OpenPin(23, PinMode.InputPullUp);
        gpio.RegisterCallbackForPinValueChangedEvent(
            23, PinEventTypes.Falling | PinEventTypes.Rising, (_, edge) => heard.Enqueue(edge.ChangeType));
        PinEventTypes[] edges = [.. Enumerable.Range(0, 200).Select(n => (PinEventTypes)(n % 3 == 0 ? 1 : 2))];

        foreach (var edge in edges)
        {
            var id = edge == PinEventTypes.Rising ? (byte)1 : (byte)2;
            _lines[23].Events.Write([.. new byte[8], id, .. new byte[39]]);
        }

        WaitUntil(() => heard.Count == edges.Length);
        Assert.Equal(edges, heard);
        Assert.Equal(0x134, BitConverter.ToInt64(_lines[23].Request, 288));
    }

    [Fact]
    public void The_thread_that_waits_for_DRDY_takes_its_edges_itself_and_outlives_the_line()
    {
        var driver = (KernelGpioDriver)Board("gpiochip0=x").OpenDriver(new());
        var clock = driver.WaitingFor(23, new SystemClock());
        using var gpio = new GpioController(driver);
        var threads = new List<Thread>();
        gpio.OpenPin(23, PinMode.Input);
        gpio.RegisterCallbackForPinValueChangedEvent(
            23, PinEventTypes.Falling, (_, _) => threads.Add(Thread.CurrentThread));

        _lines[23].Events.Write(new byte[200 * 48]);
        clock.Sleep(0.01, Token);
        Assert.Equal(200, threads.Count);

        _lines[23].Events.Write(new byte[48]);
        Assert.True(clock.WaitForWake(60));
        Assert.Equal(Enumerable.Repeat(Thread.CurrentThread, 201), threads);

        // At real-time priority, a wait that ended at once would take the processor from everything else.
        _lines[23].Events.Dispose();
        var brokenS = clock.NowS;
        Assert.False(clock.WaitForWake(0.05));
        Assert.InRange(clock.NowS - brokenS, 0.04, double.MaxValue);
    }

    [Fact]
    public async Task A_thread_has_real_time_priority_just_when_that_was_granted() => await Task.Factory.StartNew(
        () =>
        {
            static string Policy() => File.ReadAllText("/proc/thread-self/stat").Split(") ")[^1].Split(' ')[38];
            using (var priority = RealTimePriority.ForThisThread())
            {
                Assert.Equal(priority.IsGranted ? "1" : "0", Policy());
            }

            Assert.Equal("0", Policy());
        },
        Token,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    private LinuxBoard Board(string devices, string libraries = "")
    {
        foreach (var device in devices.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            File.WriteAllText(_devices[device.Split('=')[0]], device.Split('=')[1]);
        }

        return new LinuxBoard(_devices.Path, libraries.Contains, Control);
    }

    private int Control(SafeFileHandle file, uint request, Span<byte> argument)
    {
        // A request's number holds the size of its argument.
        Assert.Equal((int)(request >> 16) & 0x3FFF, argument.Length);
        switch (request & 0xFFFF)
        {
            case 0xB401:
                RandomAccess.Read(file, argument.Slice(32, 32), 0);
                argument[64] = 54;
                return 0;
            case 0xB405:
                return _oldKernel ? -1 : 0;
            case 0xB407:
                var events = new AnonymousPipeServerStream(PipeDirection.Out);
                _lines.GetValueOrDefault(argument[0]).Events?.Dispose();
                _lines[argument[0]] = (argument.ToArray(), events);
                BitConverter.TryWriteBytes(argument[588..], (int)events.ClientSafePipeHandle.DangerousGetHandle());
                events.ClientSafePipeHandle.SetHandleAsInvalid();
                return 0;
            case 0xB40E:
                argument[0] = (byte)(_level & argument[8]);
                return 0;
            default:
                _level = (byte)(argument[0] & argument[8]);
                return (request & 0xFFFF) == 0xB40F ? 0 : -1;
        }
    }
}
