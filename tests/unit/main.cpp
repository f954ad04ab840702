#define BOOST_TEST_MODULE lcsk
#include <boost/test/unit_test.hpp>
