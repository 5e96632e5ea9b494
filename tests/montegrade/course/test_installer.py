from montegrade.course.installer import install_cell, is_install_cell


def test_the_set_up_cell_is_known_only_while_nothing_is_added_to_it():
    assert is_install_cell(install_cell()) and is_install_cell(install_cell("https://example.org"))
    assert not is_install_cell(install_cell() + "\nSCALE = 2")
